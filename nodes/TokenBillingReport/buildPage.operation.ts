import { formatAmount } from '../../lib/pricing/currency';
import { formatMonth, parseMonth } from '../../lib/reports/calendar';
import { nameIn, rowsByCustomer } from '../../lib/release-0.1/reports/customers';
import { dailyLines } from '../../lib/ledger/format-1/history';
import { marginsOf } from '../../lib/release-0.1/reports/margins';
import type { Margins } from '../../lib/reports/margins';
import { renderPage } from '../../lib/release-0.1/reports/page';
import { unbilledUsage } from '../../lib/release-0.1/reports/unbilled';
import { type EarlierNode, isNamed, nodeField, optionalRows } from '../shared/earlier-node';
import { toItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { monthField } from './chooseMonth.operation';
import { priceBookOf, receiptsOf } from './tables';

const totalOf = ({ currency, total }: Margins) => ({
	currency,
	revenue: formatAmount(total.revenue, currency),
	cost: formatAmount(total.cost, currency),
	margin: formatAmount(total.margin, currency),
	margin_pct: total.marginPct?.toFixed(2) ?? null,
});

export const buildPage: Operation = {
	fields: [
		{ displayName: 'Title', name: 'title', type: 'string', default: 'Margin report' },
		monthField,
		nodeField('historyNode'),
		nodeField('pricesNode', 'It is read for its tiers.'),
		nodeField('customersNode'),
		nodeField('inboxNode', 'Give it the open and held rows.'),
		nodeField('ledgerNode'),
	],

	execute(context) {
		const rows = (parameter: EarlierNode) => optionalRows(context, parameter);
		const now = Date.now();
		const month = parseMonth(context.getNodeParameter('month', 0, ''), now);
		const { lines, warnings } = receiptsOf(context);
		const margins = marginsOf(
			dailyLines(rows('historyNode'), lines, priceBookOf(context)),
			month,
			now,
		);
		const customers = rowsByCustomer(rows('customersNode'));
		const html = renderPage({
			title: String(context.getNodeParameter('title', 0, '')),
			month,
			now,
			margins,
			warnings,
			unbilled: isNamed(context, 'inboxNode')
				? unbilledUsage(rows('inboxNode'), rows('ledgerNode'), now)
				: undefined,
			nameOf: (id) => nameIn(customers.get(id)),
		});
		const totals = margins.map(totalOf);
		return [toItems([{ month: formatMonth(month), totals, html }])];
	},
};
