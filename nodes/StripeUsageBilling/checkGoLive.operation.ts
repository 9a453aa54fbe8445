import { checkGoLive as check } from '../../lib/billing/go-live/check';
import { receiptFindings } from '../../lib/release-0.1/receipt-findings';
import { nodeField } from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { showWarnings } from '../shared/hints';
import { toItems } from '../shared/items';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { priceTableFields, readPriceTable, readReceipts } from './tables';

export const checkGoLive: Operation = {
	fields: [
		...priceTableFields,
		nodeField('receiptsNode', 'If set, usage that no subscription bills is found too.'),
		optionsField(meterOptions),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const findings = await check(
			stripe,
			readPriceTable(context).table,
			receiptFindings(readReceipts(context)),
		);
		const problems = findings.filter(({ status }) => status === 'problem');
		showWarnings(
			context,
			problems.map(({ finding, fix }) => `${finding}. ${fix}`),
		);
		const ready = problems.length === 0;
		return [toItems(findings.map((finding) => ({ ...finding, ready })))];
	},
};
