// The monthly credit. A grant pays whatever is on the meters of the invoice that it meets, and no
// invoice item. So once a period is invoiced, the ledger makes good what the grant missed or overpaid.
import { drawsOf, readGrant } from '../../billing/credits/balances';
import { grantForPeriod } from '../../billing/credits/grants';
import { ifMissing, isoOfSeconds } from '../../billing/stripe-values';
import { Decimal, sum, ZERO } from '../../decimal';
import { BillingError, explain } from '../../errors';
import { inParallel } from '../../in-parallel';
import { formatAmount, fromMinorUnits, roundToChargeable } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { awaitsInvoice } from '../balance/read-credit';
import { grantPricesOf } from '../balance/write-credit';
import type { Account, MonthlyCredit, Period, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import { noteProblem, runIn } from '../books/book';
import { openState, type State } from '../books/state';
import { transact } from '../books/transaction';
import { addOwed } from '../invoicing/lines';
import { isRunning } from '../invoicing/route';
import { currentPeriod } from '../invoicing/standing';
import type { Ledger } from '../ledger';

type Credited = Period & { credit: MonthlyCredit };

const creditedIn = ({ periods }: Tab) => periods.filter((one): one is Credited => !!one.credit);

async function grant(state: State, stripe: StripeClient, tab: Tab, account: Account) {
	const { tables, now } = state;
	const { monthlyCredit } = tables.latest;
	if (monthlyCredit === '0' || !isRunning(tab, now)) return;
	const period = currentPeriod(tab, now);
	if (period.credit || period.isTrial || tab.currency !== tables.bookOf(tables.latest).currency)
		return;
	const payer = { ...tab, customer: account.customer, periodEndMs: period.endMs };
	const prices = grantPricesOf(state, account);
	const made = await grantForPeriod(stripe, payer, new Decimal(monthlyCredit), prices);
	period.credit = { grant: made.credit_grant_id, amount: made.amount, expiresAt: made.expires_at };
}

function alertLent(state: State, customer: string, { currency }: Tab, credit: MonthlyCredit) {
	const alert = {
		key: `lent ${credit.grant} ${credit.lent}`,
		kind: 'credit_misapplied',
		text: `The monthly credit of ${customer} has paid ${formatAmount(new Decimal(credit.lent!), currency)} ${currency} of another product's invoice.`,
		fix: 'Invoice that amount by hand if you want it. Only under the Spend Meter can credit be kept to one product.',
		...{ customer, amount: credit.lent, currency },
	};
	raise(state.alerts, { ...alert, severity: 'problem' }, state.now);
}

/** A grant outlives its period by some days, so it can pay the next one's invoice too. */
async function readDraws(state: State, stripe: StripeClient, tab: Tab, account: Account) {
	const { customer, tabs } = account;
	const draws = (await drawsOf(stripe, customer).catch(ifMissing)) ?? [];
	const total = (some: typeof draws) =>
		fromMinorUnits(sum(some.map(({ minorUnits }) => minorUnits)), tab.currency).toFixed();
	const invoicesOf = (periods: Period[]) =>
		new Set(periods.flatMap(({ invoices = [] }) => invoices.map(({ id }) => id)));
	const grants = new Set(tabs.flatMap(creditedIn).map(({ credit }) => credit.grant));
	const ours = invoicesOf(tabs.flatMap(({ periods }) => periods));
	for (const period of creditedIn(tab).filter(({ auditedMs }) => auditedMs)) {
		const { credit } = period;
		const own = invoicesOf([period]);
		credit.drawn ??= total(draws.filter((one) => grants.has(one.grant) && own.has(one.invoice)));
		const lent = total(draws.filter((one) => one.grant === credit.grant && !ours.has(one.invoice)));
		if (awaitsInvoice(account, state.now) || new Decimal(lent).lte(credit.lent ?? 0)) continue;
		credit.lent = lent;
		alertLent(state, customer, tab, credit);
	}
}

/** What the customer should have had of the credit, and has not. Stripe rounds each line. */
function shortfallOf({ currency }: Tab, { credit, due, lines, uncharged = [] }: Credited): Decimal {
	const charged = new Decimal(due).minus(sum(uncharged.map(({ amount }) => amount)));
	const short = charged
		.clampedTo(0, credit.amount)
		.minus(credit.drawn ?? 0)
		.minus(credit.madeGood ?? 0);
	const isRounding = short.abs().lt(fromMinorUnits(Math.max(1, lines.length), currency));
	return isRounding ? ZERO : roundToChargeable(short, currency);
}

async function wasTakenBack(stripe: StripeClient, credit: MonthlyCredit): Promise<boolean> {
	const { voided_at, expires_at } = await readGrant(stripe, credit.grant);
	return !!voided_at || (expires_at && isoOfSeconds(expires_at)) !== credit.expiresAt;
}

async function makeGood(state: State, stripe: StripeClient, tab: Tab, account: Account) {
	const invoiced = creditedIn(tab).filter(({ auditedMs }) => auditedMs);
	if (invoiced.some(({ credit }) => !credit.drawn)) await readDraws(state, stripe, tab, account);
	// A discount comes off before credit does, so there the ledger cannot say what was left to pay.
	if (tab.collection.hasDiscount) return;
	for (const period of invoiced.filter(
		({ isPartial, isInherited }) => !isPartial && !isInherited,
	)) {
		const { credit } = period;
		if (shortfallOf(tab, period).gt(0) && (await wasTakenBack(stripe, credit))) {
			credit.amount = sum([credit.drawn ?? 0, credit.madeGood ?? 0]).toFixed();
		}
		const short = shortfallOf(tab, period);
		if (short.isZero()) continue;
		addOwed(tab, short.neg());
		credit.madeGood = short.plus(credit.madeGood ?? 0).toFixed();
	}
}

/** Gives each running subscription the saved monthly credit, once for each period. */
export const giveMonthlyCredit = (
	ledger: Ledger,
	stripe: StripeClient,
	runId: string,
): Promise<void> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		await inParallel(state.accounts.tabs(), async ([tab, account]) => {
			try {
				await grant(state, stripe, tab, account);
				await makeGood(state, stripe, tab, account);
			} catch (error) {
				if (!(error instanceof BillingError)) throw error;
				const problem = `Monthly credit could not be given. ${explain(error)}`;
				noteProblem(runIn(state.book, runId, state.now), problem);
			}
		});
	});
