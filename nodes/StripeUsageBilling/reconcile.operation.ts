import { MAX_WINDOW_DAYS, reconcile as compare } from '../../lib/release-0.1/reconcile/reconcile';
import { BillingError } from '../../lib/errors';
import { parseInRange } from '../../lib/tables';
import { DAY_MS, MINUTE_MS } from '../../lib/time';
import {
	isNamed,
	nodeField,
	optionalRows,
	requiredNodeField,
	requiredRows,
} from '../shared/earlier-node';
import { optionsField } from '../shared/fields';
import { showWarnings } from '../shared/hints';
import { toItems } from '../shared/items';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';

const DEFAULT_DAYS = 2;
const DEFAULT_LAG_MINUTES = 60;
const MAX_LAG_MINUTES = 24 * 60;

export const reconcile: Operation = {
	fields: [
		requiredNodeField('receiptsNode', 'Give it all the rows.'),
		nodeField('ledgerNode', 'Hours with events still on their way are left out.'),
		nodeField('inboxNode', 'Give it the rows whose cause is in_doubt, to decide them.'),
		optionsField([
			{
				displayName: 'Days to Compare',
				name: 'days',
				type: 'number',
				typeOptions: { minValue: 1, maxValue: MAX_WINDOW_DAYS },
				default: 2,
				description:
					'Older hours are compared too if they have an event in doubt, or got late usage in these days',
			},
			{
				displayName: 'Lag (Minutes)',
				name: 'lagMinutes',
				type: 'number',
				typeOptions: { minValue: 0, maxValue: MAX_LAG_MINUTES },
				default: 60,
				description:
					"How long Stripe's summaries may take to show an event. More recent usage is left out.",
			},
		]),
	],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { days = DEFAULT_DAYS, lagMinutes = DEFAULT_LAG_MINUTES } = context.getNodeParameter(
			'options',
			0,
			{},
		);
		const rows = {
			receipts: requiredRows(context, 'receiptsNode'),
			ledger: optionalRows(context, 'ledgerNode'),
			inbox: optionalRows(context, 'inboxNode'),
		};
		if (rows.inbox.length > 0 && !isNamed(context, 'ledgerNode')) {
			throw new BillingError(
				'Events in doubt cannot be decided without the ledger, whose unsettled events may be in the same totals',
				'Read billing_ledger in an earlier node, and name it in Ledger Table Node.',
			);
		}
		const json = await compare(stripe, rows, {
			windowMs: parseInRange(days, 'Days to Compare', [1, MAX_WINDOW_DAYS]).toNumber() * DAY_MS,
			lagMs: parseInRange(lagMinutes, 'Lag', [0, MAX_LAG_MINUTES]).toNumber() * MINUTE_MS,
		});
		if (!json.agrees) showWarnings(context, [json.summary]);
		return [toItems([json])];
	},
};
