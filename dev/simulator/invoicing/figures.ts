import type { Account } from '../account/account';
import { embeddedList } from '../api/paging';
import { type Draw, drawCredits } from './apply-credits';
import type { Bill } from './invoices';
import type { Line } from './lines';
import { chargeable } from './whole-units';

const EMBEDDED_LINES = 10;

const sum = (parts: Array<{ amount: number }>) =>
	parts.reduce((total, { amount }) => total + amount, 0);

const creditAmounts = (draws: Draw[]) =>
	draws.map(({ grant, amount }) => ({
		type: 'credit_balance_transaction',
		credit_balance_transaction: `cbtxn_${grant.id}`,
		amount,
	}));

/** An invoice's lines and amounts, as they would be if it were finalised now. */
export function figures(account: Account, id: string, bill: Bill, lines: Line[]) {
	const draws = drawCredits(account, bill, lines);
	const items = lines.map((line, index) => ({
		id: `il_${id}_${index}`,
		object: 'line_item',
		invoice: id,
		livemode: account.livemode,
		description:
			line.description === undefined
				? `${line.quantity} × ${line.billable.name}`
				: line.description,
		quantity: line.quantity,
		quantity_decimal: String(line.quantity),
		amount: line.amount,
		subtotal: line.amount,
		currency: bill.currency,
		period: line.period,
		pricing: line.billable.pricing,
		parent: line.billable.parent(line.proration),
		metadata: line.metadata ?? {},
		discount_amounts: [],
		taxes: [],
		pretax_credit_amounts: creditAmounts(draws.filter((draw) => draw.line === line)),
	}));
	const total = sum(lines) - sum(draws);
	const { balance } = account.customers.get(bill.customer);
	const due = chargeable(Math.max(0, total + balance), bill.currency);
	const shown = {
		lines: embeddedList(items, EMBEDDED_LINES, `/v1/invoices/${id}/lines`),
		subtotal: sum(lines),
		subtotal_excluding_tax: sum(lines),
		total_pretax_credit_amounts: creditAmounts(draws),
		total_discount_amounts: [],
		total_taxes: [],
		total,
		total_excluding_tax: total,
		starting_balance: balance,
		amount_due: due,
		amount_remaining: due,
		amount_paid: 0,
	};
	return { shown, items, draws };
}

export type Figures = ReturnType<typeof figures>;
