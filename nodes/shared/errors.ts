import type { IExecuteFunctions, INode, IPairedItemData } from 'n8n-workflow';
import { NodeApiError, NodeOperationError } from 'n8n-workflow';
import { BillingError, explain } from '../../lib/errors';
import { escapeHtml } from '../../lib/html';
import { StripeError } from '../../lib/stripe/stripe-error';
import { allItems, firstInput, type Outcome, type Outputs, toItem } from './items';

const MAX_LISTED_FAILURES = 10;

export const describeError = (error: unknown): string =>
	error instanceof BillingError ? explain(error) : (error as Error).message;

/** Any error as n8n shows it: the cause as its title, and the fix below. */
function toNodeError(node: INode, error: unknown) {
	if (error instanceof NodeApiError || error instanceof NodeOperationError) return error;
	if (!(error instanceof BillingError)) return new NodeOperationError(node, error as Error);
	const { message, fix: description } = error;
	if (error instanceof StripeError && error.status > 0) {
		const httpCode = String(error.status);
		return new NodeApiError(node, { code: error.code }, { message, description, httpCode });
	}
	return new NodeOperationError(node, message, { description });
}

/** Runs a node's work, and throws what it throws as one of n8n's errors. */
export async function withNodeErrors<T>(
	context: { getNode(): INode },
	work: () => T | Promise<T>,
): Promise<T> {
	try {
		return await work();
	} catch (error) {
		throw toNodeError(context.getNode(), error);
	}
}

/**
 * The frame of every `execute`. A node that throws while On Error says to continue has its input
 * passed on by n8n as if it had succeeded, so the error is given as an item instead.
 */
export async function executeSafely(
	context: IExecuteFunctions,
	work: () => Outputs | Promise<Outputs>,
): Promise<Outputs> {
	try {
		return await work();
	} catch (thrown) {
		if (!context.continueOnFail()) throw toNodeError(context.getNode(), thrown);
		const error = describeError(thrown);
		return [allItems(context).map((from) => toItem({ json: { error }, from }))];
	}
}

/**
 * Ends a node that has tried every item. A failure is never silent: the node fails, unless its
 * On Error setting sends failures to the error output or lets them through.
 */
export function finish(
	context: IExecuteFunctions,
	outcomes: Outcome[],
	summarise: (failed: number) => string,
): Outputs {
	const failed = outcomes.filter((outcome) => outcome.failure !== undefined);
	if (failed[0] && !context.continueOnFail()) {
		const lines = failed
			.slice(0, MAX_LISTED_FAILURES)
			.map((outcome) => `Item ${firstInput(outcome)}: ${outcome.failure}`);
		throw new NodeOperationError(context.getNode(), `${summarise(failed.length)}. ${lines[0]}`, {
			itemIndex: firstInput(failed[0]),
			description: [
				...lines.slice(1).map(escapeHtml),
				'To get the failed items as output, set On Error under Settings to "Continue (using error output)".',
			].join('<br>'),
		});
	}
	// n8n moves an item to the error output only if it has these fields and no other.
	const toErrorOutput = context.getNode().onError === 'continueErrorOutput';
	const pairs: IPairedItemData[] = [];
	const items = outcomes.map((outcome) => {
		const { json, failure: error } = outcome;
		if (error === undefined) return toItem(outcome, pairs);
		return toItem({
			...outcome,
			json: toErrorOutput ? { error, details: json } : { ...json, error },
		});
	});
	return [items];
}
