// Compares one period with its finalised invoices, line by line.
import type Stripe from 'stripe';
import { groupBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { formatAmount, fromMinorUnits } from '../../pricing/currency';
import type { Line, Period, Tab } from '../books/accounts';
import { raise } from '../books/alerts';
import type { State } from '../books/state';
import { chargeFor } from '../invoicing/lines';
import { amountOfLines, type Counted, countedOn, isItemLine, priceOfLine } from './invoice-lines';
import { type Invoiced, isInPeriod, refOf } from './invoices';
import { endDoubts, recover } from './recover';

export class Comparison {
	private readonly names: string;
	private isWhole = true;

	constructor(
		private readonly state: State,
		private readonly owner: { tab: Tab; customer: string },
		private readonly period: Period,
		private readonly invoices: Invoiced[],
	) {
		const own = invoices.filter(({ lines }) => this.usageLines(lines).length > 0);
		this.names = own.map(({ invoice }) => `invoice ${invoice.number ?? invoice.id}`).join(' and ');
	}

	run(): void {
		const { state, period, invoices } = this;
		const { tab } = this.owner;
		const amountOf = (lines: Stripe.InvoiceLineItem[]) => amountOfLines(lines, tab.currency);
		const lines = invoices.flatMap((one) => this.usageLines(one.lines));
		if (tab.pricingPlan) this.compareAmounts(period.lines, amountOf(lines), lines.length);
		else this.compareMeters(lines);
		period.invoices = invoices.flatMap((one) => {
			const own = this.usageLines(one.lines);
			return own.length > 0 ? refOf(one.invoice, amountOf(own)) : [];
		});
		for (const line of period.lines) line.unsure = '0';
		period.auditedMs = state.now;
		endDoubts(state, { ...this.owner, period }, this.isWhole);
	}

	private usageLines(lines: Stripe.InvoiceLineItem[]): Stripe.InvoiceLineItem[] {
		const { tab } = this.owner;
		const { tariffs = {}, meters = {} } = this.state.book.tie ?? {};
		const ours = new Set([
			...Object.values(meters),
			...tab.items.map(({ meter }) => meter),
			...this.period.lines.map(({ meter }) => meter),
		]);
		return lines.filter((line) => {
			if (isItemLine(line) || !isInPeriod(line, this.period)) return false;
			if (tab.pricingPlan) return String(line.pricing?.type) === 'rate_card_rate_details';
			return ours.has(tariffs[priceOfLine(line) ?? '']?.meter ?? '');
		});
	}

	private compareMeters(lines: Stripe.InvoiceLineItem[]): void {
		const { tariffs = {} } = this.state.book.tie ?? {};
		const counted = [...groupBy(lines, (line) => priceOfLine(line) ?? '')].map(([price, same]) => {
			const tariff = tariffs[price]!;
			const own = this.period.lines.filter(({ meter }) => meter === tariff.meter);
			const sent = sum(own.map(({ quantity }) => quantity));
			return countedOn({ price, tariff, sent }, same, this.owner.tab.currency);
		});
		for (const meter of new Set([...this.period.lines, ...counted].map((one) => one.meter))) {
			const on = <T extends { meter: string }>(all: T[]) =>
				all.filter((one) => one.meter === meter);
			const expected = on(this.period.lines);
			// The ledger cannot say what belongs on an item that release 0.1 replaced.
			const isKnown = ({ price }: Counted) =>
				!this.period.isPartial || expected.some((line) => !line.model || line.price === price);
			this.compareMeter(meter, expected, on(counted).filter(isKnown));
		}
	}

	private compareMeter(meter: string, expected: Line[], counted: Counted[]): void {
		const short = sum(expected.map(({ quantity }) => quantity)).minus(
			sum(counted.map(({ units }) => units)),
		);
		const amount = sum(counted.map((one) => one.amount));
		if (short.gt(sum(counted.map(({ slack }) => slack)))) {
			this.isWhole = false;
			const place = { ...this.owner, period: this.period };
			recover(this.state, place, { expected, counted, short }, this.names);
		} else if (short.isNegative() && !this.period.isPartial) {
			const extra = amount.minus(this.expectedAmount(expected));
			const text = `${this.names} has ${short.neg()} more units on the meter ${meter} than the ledger sent`;
			const fix =
				'Something else posts to this meter, or the customer has a second subscription. Stop it, and credit the customer in Stripe.';
			return this.report(meter, text.replace(/^i/, 'I'), extra, fix);
		}
		this.compareAmounts(
			expected,
			amount,
			counted.reduce((count, one) => count + one.lineCount, 0),
			meter,
		);
	}

	private expectedAmount(lines: Line[]): Decimal {
		return sum(lines.map((line) => chargeFor(this.state, line, new Decimal(line.quantity))));
	}

	/** Stripe rounds each line once. */
	private compareAmounts(expected: Line[], invoiced: Decimal, lineCount: number, meter = ''): void {
		if (this.period.isPartial) return;
		const { currency } = this.owner.tab;
		const wanted = this.expectedAmount(expected);
		if (
			wanted
				.minus(invoiced)
				.abs()
				.lte(fromMinorUnits(Math.max(1, lineCount), currency))
		)
			return;
		const [ours, theirs] = [wanted, invoiced].map((amount) => formatAmount(amount, currency));
		const text = `Stripe invoiced ${theirs} ${currency} for usage that the ledger priced at ${ours} (${this.names || 'no invoice'})`;
		this.report(
			`amount ${meter}`,
			text,
			invoiced.minus(wanted),
			'Look for a price or an item that was changed by hand in Stripe, and settle the difference there.',
		);
	}

	private report(what: string, text: string, amount: Decimal, fix: string): void {
		const { tab, customer } = this.owner;
		const key = `invoice ${tab.id} ${this.period.startMs} ${what}`;
		const alert = {
			key,
			kind: 'invoice_difference',
			text: `${text}.`,
			fix,
			customer,
			currency: tab.currency,
		};
		raise(
			this.state.alerts,
			{ ...alert, severity: 'problem', amount: amount.abs().toFixed() },
			this.state.now,
		);
	}
}
