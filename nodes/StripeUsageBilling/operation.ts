import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { BillingError, explain } from '../../lib/errors';
import type { StripeClient } from '../../lib/stripe/client';
import type { Outcome } from '../shared/errors';

export interface Operation {
	fields: INodeProperties[];
	execute(context: IExecuteFunctions, stripe: StripeClient): Promise<Outcome[]>;
}

export const allItems = (context: IExecuteFunctions): number[] => [
	...context.getInputData().keys(),
];

/** Does `work` for each input item in turn. A fault fails its own item, and the others go on. */
export async function forEachItem(
	context: IExecuteFunctions,
	indexes: number[],
	work: (index: number) => Promise<object | object[]>,
): Promise<Outcome[]> {
	const outcomes: Outcome[] = [];
	for (const from of indexes) {
		const made = await work(from).then(
			(result) => [result].flat().map((json): Outcome => ({ json, from })),
			(error: unknown) => [failed(context, from, error)],
		);
		for (const outcome of made) outcomes.push(outcome);
	}
	return outcomes;
}

function failed(context: IExecuteFunctions, from: number, error: unknown): Outcome {
	const failure = error instanceof BillingError ? explain(error) : (error as Error).message;
	return { json: context.getInputData()[from]?.json ?? {}, from, failure };
}
