import type { IExecuteFunctions } from 'n8n-workflow';
import type { Ledger } from '../../../lib/ledger/ledger';
import type { Run } from '../../../lib/ledger/run/prepare';
import { describeError } from '../../shared/errors';
import { statusOf } from '../../shared/http-status';
import type { Outputs } from '../../shared/items';
import { connectToLedger, optionalStripe } from '../../shared/ledger';

/** Answers the `POST run` that started this execution, if one did. Other webhooks are left alone. */
export function answerCaller(context: IExecuteFunctions, statusCode: number, body: object): void {
	const proxy = context.getWorkflowDataProxy(0);
	const wasCalled = context
		.getParentNodes(context.getNode().name)
		.some(
			({ name, type }) => type.endsWith('.tokenBillingLedgerTrigger') && proxy.$(name).isExecuted,
		);
	if (wasCalled) void context.sendResponse({ statusCode, headers: {}, body });
}

/** The frame of each step of a run. The execution's id ties the steps together. */
export async function runStep(
	context: IExecuteFunctions,
	step: (ledger: Ledger, run: Run) => Promise<Outputs>,
): Promise<Outputs> {
	const work = async () =>
		await step(await connectToLedger(context), {
			id: context.getExecutionId(),
			stripe: await optionalStripe(context),
		});
	return await work().catch((error) => {
		// n8n would say only "Error in workflow". The fault is never the request's, which holds nothing.
		answerCaller(context, Math.max(500, statusOf(error)), {
			ok: false,
			error: describeError(error),
		});
		return Promise.reject(error);
	});
}
