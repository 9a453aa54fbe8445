import { checkGoLive as check } from '../../lib/billing/go-live/check';
import { receiptFindings } from '../../lib/release-0.1/receipt-findings';
import { optionsField } from '../shared/fields';
import { showWarnings } from '../shared/hints';
import { toItems } from '../shared/items';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { isVersion1 } from '../shared/versions';
import { priceTableFields, readPriceTable, readReceipts, releasedTableField } from './tables';

export const checkGoLive: Operation = {
	fields: [
		...priceTableFields,
		releasedTableField('receiptsNode', 'If set, usage that no subscription bills is found too.'),
		optionsField(meterOptions),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { table } = await readPriceTable(context, stripe);
		const checkUsage = isVersion1(context) ? receiptFindings(readReceipts(context)) : undefined;
		const findings = await check(stripe, table, checkUsage);
		const problems = findings.filter(({ status }) => status === 'problem');
		showWarnings(
			context,
			problems.map(({ finding, fix }) => `${finding}. ${fix}`),
		);
		const ready = problems.length === 0;
		return [toItems(findings.map((finding) => ({ ready, ...finding })))];
	},
};
