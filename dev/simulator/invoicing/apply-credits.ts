import type { Account } from '../account/account';
import { type CreditGrant, grantsOf, usableAt } from './credit-grants';
import type { Bill } from './invoices';
import type { Line } from './lines';

export interface Draw {
	grant: CreditGrant;
	line: Line;
	amount: number;
}

const NEVER = Number.MAX_SAFE_INTEGER;

const stripesOrder = (a: CreditGrant, b: CreditGrant) =>
	a.priority - b.priority ||
	(a.expires_at ?? NEVER) - (b.expires_at ?? NEVER) ||
	Number(a.category === 'paid') - Number(b.category === 'paid') ||
	a.effective_at - b.effective_at ||
	a.created - b.created;

const covers = (grant: CreditGrant, { billable }: Line) =>
	billable.meter &&
	(grant.applicability_config.scope.prices?.some(({ id }) => id === billable.id) ?? true);

/** What each grant pays of each metered line. A grant must be in force when the period ends. */
export function drawCredits(account: Account, bill: Bill, lines: Line[]): Draw[] {
	const { end } = bill.period;
	const grants = grantsOf(account, bill.customer)
		.filter((grant) => grant.amount.monetary.currency === bill.currency)
		.filter((grant) => grant.effective_at <= end && usableAt(grant, end))
		.sort(stripesOrder);
	const owed = new Map(lines.map((line) => [line, line.amount]));
	const draws: Draw[] = [];
	for (const grant of grants) {
		let { remaining } = grant.internal;
		for (const [line, due] of owed) {
			const amount = covers(grant, line) ? Math.min(remaining, due) : 0;
			if (amount <= 0) continue;
			draws.push({ grant, line, amount });
			owed.set(line, due - amount);
			remaining -= amount;
		}
	}
	return draws;
}
