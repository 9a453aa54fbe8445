import type { IDataObject, IExecuteFunctions, INodeExecutionData } from 'n8n-workflow';
import { NodeOperationError } from 'n8n-workflow';
import { BillingError } from '../../../lib/errors';
import { check as decide } from '../../../lib/ledger/balance/check';
import { type CheckRequest, readCheck } from '../../../lib/ledger/balance/check-request';
import { describeError } from '../../shared/errors';
import { countField, mappedFields, textField } from '../../shared/fields';
import { showWarnings } from '../../shared/hints';
import { connectToLedger, optionalStripe } from '../../shared/ledger';
import type { Action } from '../action';
import { collectionAt } from '../for-each-item';
import { customerAt, customerField } from '../payments/fields';

async function verdictFor(
	context: IExecuteFunctions,
	request: CheckRequest,
	item: number,
	warnings: string[],
) {
	try {
		return await decide(await connectToLedger(context), request, () => optionalStripe(context));
	} catch (error) {
		const allowed = context.getNodeParameter('whenUnavailable', item) === 'allow';
		warnings.push(
			`The ledger could not answer, so the call was ${allowed ? 'allowed' : 'denied'}. ${describeError(error)}`,
		);
		const reason_text = 'The balance cannot be checked at the moment.';
		return { allowed, reason: 'unavailable', remaining: null, currency: null, reason_text };
	}
}

export const check: Action = {
	name: 'Check',
	action: 'Check credit and budget',
	description: 'Say whether a customer may make a call, before the step that costs you money',
	outputs: ['Allowed', 'Denied'],
	usesStripe: true,
	fields: [
		customerField,
		{
			displayName: 'If the Ledger Cannot Answer',
			name: 'whenUnavailable',
			type: 'options',
			default: 'deny',
			options: [
				{ name: 'Deny', value: 'deny', description: 'Nobody is served unchecked' },
				{ name: 'Allow', value: 'allow', description: 'The service stays up, and may overspend' },
			],
		},
		mappedFields([
			textField('Amount', 'amount', '0.05', "What the call will cost, in the prices' currency"),
			textField(
				'Model',
				'model',
				'gpt-4o-mini',
				'It must have a price. With token counts, the call is priced.',
			),
			countField('Input Tokens', 'input_tokens'),
			countField('Output Tokens', 'output_tokens', 'The most that the model may give'),
			textField(
				'Hold ID',
				'hold_id',
				'request-1234',
				'Reserves the amount until usage with this hold_id arrives, or for ten minutes',
			),
		]),
	],

	/** Whatever goes wrong, no item reaches Allowed unless the setting says so. */
	async execute(context) {
		const [allowed, denied]: [INodeExecutionData[], INodeExecutionData[]] = [[], []];
		const warnings: string[] = [];
		for (const [item, input] of context.getInputData().entries()) {
			const pairedItem = { item };
			try {
				const fields = {
					...input.json,
					...collectionAt(context, 'fields', item),
					...customerAt(context, item),
				};
				const verdict = await verdictFor(
					context,
					await readCheck(fields, Date.now()),
					item,
					warnings,
				);
				const json = { ...input.json, ...verdict } as IDataObject;
				(verdict.allowed ? allowed : denied).push({ ...input, json, pairedItem });
			} catch (error) {
				if (context.continueOnFail())
					denied.push({ json: { error: describeError(error) }, pairedItem });
				else {
					const description = error instanceof BillingError ? error.fix : undefined;
					throw new NodeOperationError(context.getNode(), (error as Error).message, {
						description,
						itemIndex: item,
					});
				}
			}
		}
		showWarnings(context, warnings);
		return [allowed, denied];
	},
};
