import { randomUUID } from 'crypto';
import type { IExecuteFunctions } from 'n8n-workflow';
import { readIntake } from '../../../lib/release-0.1/ledger/intake';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';

const SAVED_WARNING =
	'n8n may be saving this request, with any prompt text and the secret. In the workflow\'s settings, set saving of both failed and successful production executions to "Do not save".';

/** The shipped workflow saves none, but n8n's import drops a workflow's settings. */
function maySaveRequest(context: IExecuteFunctions): boolean {
	const { saveDataErrorExecution, saveDataSuccessExecution } = context.getWorkflowSettings();
	return saveDataErrorExecution !== 'none' || saveDataSuccessExecution !== 'none';
}

export const prepareIntake: Operation = {
	fields: [],

	execute(context) {
		const intake = readIntake(inputRows(context), randomUUID(), Date.now());
		if (maySaveRequest(context)) intake.reply.warnings.push(SAVED_WARNING);
		return [toItems([intake])];
	},
};
