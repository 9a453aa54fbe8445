import { checkGoLive as check } from '../../lib/billing/go-live/check';
import { showWarnings } from '../shared/hints';
import type { Operation } from './operation';
import {
	optionsField,
	priceTableFields,
	readPriceTable,
	readReceipts,
	receiptsField,
} from './tables';

export const checkGoLive: Operation = {
	fields: [
		...priceTableFields,
		receiptsField(
			'The earlier node that reads billing_receipts, to find usage that no subscription bills',
		),
		optionsField(),
	],

	async execute(context, stripe) {
		const findings = await check(stripe, readPriceTable(context).table, readReceipts(context));
		const problems = findings.filter(({ status }) => status === 'problem');
		showWarnings(
			context,
			problems.map(({ finding, fix }) => `${finding}. ${fix}`),
		);
		return findings.map((finding) => ({
			json: { ...finding, ready: problems.length === 0 },
			from: 0,
		}));
	},
};
