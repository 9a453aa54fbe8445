import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { attempt, explain } from '../../lib/errors';
import { readPriceBook } from '../../lib/pricing/price-book';
import { customerOf } from '../../lib/usage/customers';
import { type Period, Totals } from '../../lib/usage/totals';
import { earlierNodeField, rowsOfNode } from '../shared/earlier-node';
import type { Outcome } from '../shared/errors';
import { customersOf, readInput, rejection, renamerOf } from './read-input';

const displayOptions = { show: { operation: ['aggregate'] } };

export const properties: INodeProperties[] = [
	{
		displayName: 'Period',
		name: 'period',
		type: 'options',
		noDataExpression: true,
		default: 'hour',
		description: 'Hours and days are those of UTC',
		options: [
			{ name: 'Hour', value: 'hour' },
			{ name: 'Day', value: 'day' },
		],
		displayOptions,
	},
	earlierNodeField({
		displayName: 'Price Table Node',
		name: 'pricesNode',
		example: 'Get Prices',
		description:
			'Optional. An earlier node that gives price rows. Totals then use its model names and rate classes, such as long context, and usage with no price is rejected.',
		displayOptions,
	}),
];

export async function execute(context: IExecuteFunctions): Promise<Outcome[]> {
	const pricesNode = String(context.getNodeParameter('pricesNode', 0, '')).trim();
	const totals = new Totals({
		period: context.getNodeParameter('period', 0) as Period,
		book: pricesNode ? readPriceBook(rowsOfNode(context, pricesNode)) : undefined,
		rename: renamerOf(context),
	});
	const customers = customersOf(context);
	const { usage, rejected } = await readInput(context);
	for (const one of usage) {
		const fault = attempt(() => totals.add(one, customerOf(one.usage, customers)));
		if (!fault) continue;
		rejected.push(
			rejection({ status: 'rejected', reason: explain(fault), data: one.usage }, one.from),
		);
	}
	return [...totals.list().map(({ total, from }) => ({ json: total, from })), ...rejected];
}
