import type { INodeProperties } from 'n8n-workflow';
import { attempt } from '../../lib/errors';
import { readPriceBook } from '../../lib/pricing/price-book';
import { customerOf } from '../../lib/usage/customers';
import { type Period, Totals } from '../../lib/pricing/usage-totals';
import { nodeField } from '../shared/earlier-node';
import { finish } from '../shared/errors';
import { showWarnings } from '../shared/hints';
import { rejection } from '../shared/items';
import type { Operation } from '../shared/operation';
import { namedPriceRows } from '../shared/price-rows';
import { pricesInForce } from '../shared/upstream-prices';
import { customersOf, readInput, renamerOf, summariseRejects } from './read-input';

const fields: INodeProperties[] = [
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
	},
	{
		...nodeField(
			'pricesNode',
			'If set, totals use its model names and rate classes, such as long context, and usage with no price is rejected.',
		),
		displayOptions: { show: { '@version': [1] } },
	},
	{
		...nodeField(
			'pricesNode',
			'If empty, the nearest earlier node that gave prices is used. Totals take its model names and rate classes, and usage with no price is rejected.',
		),
		displayOptions: { show: { '@version': [2] } },
	},
];

export const aggregate: Operation = {
	fields,

	async execute(context) {
		const chains = context.getNode().typeVersion >= 2;
		const prices = chains ? pricesInForce(context) : namedPriceRows(context);
		const totals = new Totals({
			period: context.getNodeParameter('period', 0) as Period,
			book: prices && readPriceBook(prices),
			rename: renamerOf(context),
			listsRecords: chains,
		});
		const customers = customersOf(context);
		const { usage, rejects } = await readInput(context, {
			markUntimed: chains,
			loneWrappers: chains ? 'reject' : 'leave out',
		});
		for (const one of usage) {
			const fault = attempt(() => totals.add(one, customerOf(one.usage, customers)));
			if (fault) rejects.push(rejection(fault, one.usage, one.from));
		}
		showWarnings(context, totals.warnings);
		const sums = totals.list().map(({ total, from }) => ({ json: total, from }));
		return finish(context, [...sums, ...rejects], summariseRejects);
	},
};
