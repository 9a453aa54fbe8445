// Brings wallets up to date with Stripe's credit grants, whoever made them.
import type Stripe from 'stripe';
import { LEDGER } from '../../billing/checkout/metadata';
import {
	type CreditGrant,
	type Draw,
	drawnByGrant,
	drawsOf,
	grantsOf,
} from '../../billing/credits/balances';
import { GRANTED_FOR } from '../../billing/credits/grants';
import { groupBy, removeWhere } from '../../collections';
import { sum } from '../../decimal';
import { fromMinorUnits } from '../../pricing/currency';
import type { StripeClient } from '../../stripe/client';
import { DAY_MS, SECOND_MS } from '../../time';
import { auditAdjustments } from '../audit/adjustments';
import { awaitsAudit } from '../audit/audit';
import { amountOfLines, priceOfLine } from '../audit/invoice-lines';
import { type Invoiced, isInPeriod, readInvoices } from '../audit/invoices';
import type { Account, Period, Tab } from '../books/accounts';
import type { State } from '../books/state';
import { emptyWallet, type Grant, type Wallet } from '../books/wallet';
import { clockOf } from '../invoicing/periods';
import { prepaidTab } from './balance';

/** Another product's invoice can draw on a grant too, and one can be voided by hand. */
const READ_AGAIN_MS = 7 * DAY_MS;
const DEFAULT_PRIORITY = 50;

/** The wallet of a customer who is prepaid, or who was. */
export function walletOf({ now }: State, account: Account): Wallet | undefined {
	const tab = prepaidTab(account, now);
	if (tab && account.wallet?.currency !== tab.currency) account.wallet = emptyWallet(tab.currency);
	return account.wallet;
}

/** Stripe may draw on the credit at any moment now, or has done so unseen. */
export const awaitsInvoice = ({ tabs }: Account, now: number, marginMs = 0): boolean =>
	tabs.some((tab) =>
		tab.periods.some(
			(period) =>
				awaitsAudit(period) &&
				period.endMs <= Math.max(clockOf(tab, now) + marginMs, tab.endedMs ?? 0),
		),
	);

/** Adds or updates a grant. Where `drawnMinor` is not known, what is left of it stays. */
export function noteGrant({ book }: State, wallet: Wallet, raw: CreditGrant, drawnMinor?: number) {
	const { currency, value } = raw.amount.monetary ?? { currency: '', value: 0 };
	if (currency.toUpperCase() !== wallet.currency || wallet.expiring.includes(raw.id)) return;
	removeWhere(wallet.toGrant, ({ purpose }) => purpose === raw.metadata[GRANTED_FOR]);
	const known = wallet.grants.find(({ id }) => id === raw.id);
	const left = fromMinorUnits(value - (drawnMinor ?? 0), currency).toFixed();
	const grant: Grant = {
		id: raw.id,
		left: raw.voided_at ? '0' : known && drawnMinor === undefined ? known.left : left,
		createdMs: raw.created * SECOND_MS,
		effectiveMs: (raw.effective_at ?? raw.created) * SECOND_MS,
		expiresMs: raw.expires_at ? raw.expires_at * SECOND_MS : undefined,
		priority: raw.priority ?? DEFAULT_PRIORITY,
		prices: raw.applicability_config.scope.prices?.flatMap(({ id }) => id ?? []),
		isOwn: raw.metadata[LEDGER] === book.id || undefined,
	};
	if (known) Object.assign(known, grant);
	else wallet.grants.push(grant);
}

/** For a grant from the account's list. An old one that the wallet lacks was dropped as spent. */
export function noteListed(state: State, wallet: Wallet, raw: CreditGrant): void {
	const isKnown = wallet.grants.some(({ id }) => id === raw.id);
	if (isKnown || raw.created * SECOND_MS >= wallet.readMs - DAY_MS) noteGrant(state, wallet, raw);
}

function needsReading({ now }: State, account: Account, wallet: Wallet): boolean {
	if (!wallet.readMs) return true;
	if (awaitsInvoice(account, now)) return false;
	const periods = account.tabs.flatMap((tab) => tab.periods).filter((one) => !one.isInWallet);
	if (periods.some(({ auditedMs, lines }) => auditedMs && lines.length > 0)) return true;
	const isUnseen = (tab: Tab) =>
		tab.latestInvoice !== tab.invoiceInWallet && tab.periods.some(mayBeInvoicedEarly);
	if (account.tabs.some(isUnseen)) return true;
	// The account's list leaves out what is on a test clock.
	if (account.tabs.some(({ testClockMs }) => testClockMs)) return true;
	return now - wallet.readMs >= READ_AGAIN_MS && periods.some(({ lines }) => lines.length > 0);
}

/** Usage at a price that was replaced goes on the next invoice, which can come before the period ends. */
export const mayBeInvoicedEarly = (period: Period): boolean =>
	!!period.isChanged && !period.auditedMs && period.lines.length > 0;

function usageOn({ book }: State, tab: Tab, period: Period, invoices: Invoiced[]): string {
	const isOwn = (line: Stripe.InvoiceLineItem) => {
		const { meter } = book.tie?.tariffs[priceOfLine(line) ?? ''] ?? {};
		return isInPeriod(line, period) && period.lines.some((one) => one.meter === meter);
	};
	const standing = invoices.filter(({ invoice }) => invoice.status !== 'void');
	return amountOfLines(
		standing.flatMap(({ lines }) => lines.filter(isOwn)),
		tab.currency,
	).toFixed();
}

/** A voided invoice gives its credit back to the grant, where it is lost if the ledger has ended that. */
function regrantReturned(wallet: Wallet, grants: CreditGrant[], draws: Draw[]): void {
	const purposes = new Set([
		...grants.map(({ metadata }) => metadata[GRANTED_FOR]),
		...wallet.toGrant.map((one) => one.purpose),
	]);
	const returned = draws.filter(({ minorUnits }) => minorUnits < 0);
	for (const [key, same] of groupBy(returned, ({ grant, invoice }) => `${grant}:${invoice}`)) {
		const [{ grant: id, created }] = same;
		const grant = grants.find((one) => one.id === id);
		const wasLasting = !!grant?.metadata[LEDGER] || purposes.has(`rest:${id}`);
		const isLost =
			wasLasting && (grant?.expires_at ?? Infinity) < created && !wallet.expiring.includes(id);
		const purpose = `returned:${key}`;
		if (!isLost || purposes.has(purpose)) continue;
		const amount = fromMinorUnits(
			sum(same.map(({ minorUnits }) => -minorUnits)),
			wallet.currency,
		).toFixed();
		wallet.toGrant.push({ purpose, name: 'Prepaid credit, from a voided invoice', amount });
	}
}

/** Reads what is left of each grant, where an invoice may have changed that. */
export async function readCreditOf(state: State, stripe: StripeClient, account: Account) {
	const wallet = walletOf(state, account);
	if (wallet && needsReading(state, account, wallet))
		await readCredit(state, stripe, account, wallet);
}

export async function readCredit(
	state: State,
	stripe: StripeClient,
	account: Account,
	wallet: Wallet,
) {
	const early: Array<[Tab, Period, Invoiced[]]> = [];
	for (const tab of account.tabs) {
		for (const period of tab.periods.filter(mayBeInvoicedEarly))
			early.push([tab, period, await readInvoices(stripe, tab, period.startMs)]);
	}
	const grants = await grantsOf(stripe, account.customer);
	const draws = grants.length > 0 ? await drawsOf(stripe, account.customer) : [];
	const drawn = drawnByGrant(draws);
	regrantReturned(wallet, grants, draws);
	for (const raw of grants) noteGrant(state, wallet, raw, drawn.get(raw.id) ?? 0);
	for (const [tab, period, invoices] of early) {
		period.invoicedEarly = usageOn(state, tab, period, invoices);
		if (!awaitsInvoice(account, state.now))
			auditAdjustments(state, tab, account.customer, invoices);
	}
	for (const tab of account.tabs) tab.invoiceInWallet = tab.latestInvoice;
	const { now } = state;
	const clockMs = account.tabs.find(({ testClockMs }) => testClockMs)?.testClockMs ?? now;
	const oldMs = clockMs - 2 * DAY_MS;
	removeWhere(
		wallet.grants,
		({ id, left, createdMs, expiresMs = Infinity }) =>
			createdMs < oldMs && (left === '0' || expiresMs < oldMs) && !wallet.expiring.includes(id),
	);
	for (const period of account.tabs.flatMap(({ periods }) => periods)) {
		if (period.auditedMs) period.isInWallet = true;
	}
	wallet.readMs = now;
}
