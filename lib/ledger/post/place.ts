// Turns a tab's waiting charges into meter events. What no meter can take stays owed.
import { payloadFor } from '../../billing/metering/payload';
import { Decimal, sum, ZERO } from '../../decimal';
import { SPEND_UNITS_PER_MAJOR } from '../../pricing/layout';
import { MAX_EVENT_VALUE } from '../../stripe/meter-event';
import { startOfHour } from '../../time';
import { type Offer, replacementFor } from '../account/wanted-items';
import type { Account, Charge, Tab } from '../books/accounts';
import { type FrozenEvent, identifierOf } from '../books/events';
import { priceKey } from '../books/price-tables';
import type { State } from '../books/state';
import {
	addOwed,
	addToLine,
	addUnsure,
	appliedTable,
	bareCharge,
	lineIn,
	type Slot,
	slotFor,
	UNCHECKED,
} from '../invoicing/lines';
import { deadlineOf, type Destination, destinationFor } from '../invoicing/route';
import { RESEND_WINDOW_MS } from '../limits';

/** A value that needs more events than this is a mistake. It goes whole, and Stripe rejects it. */
const MAX_PARTS = 100;

/** A sum of thirds can fall a hair short of a whole, however many digits it has. */
const WHOLE_UNIT_DECIMALS = 5;

interface Total extends Destination {
	slot: Slot;
	units: Decimal;
	usedMs: [from: number, to: number];
	dimensions?: Record<string, string>;
}

const wholeOf = (units: Decimal) => units.toDecimalPlaces(WHOLE_UNIT_DECIMALS).floor();

/** Splits a value that has more digits than Stripe takes. */
function partsOf(value: Decimal): Decimal[] {
	const count = value.div(MAX_EVENT_VALUE).ceil().toNumber();
	if (count <= 1 || count > MAX_PARTS) return [value];
	return Array.from({ length: count }, (_, index) =>
		Decimal.min(MAX_EVENT_VALUE, value.minus(Decimal.mul(MAX_EVENT_VALUE, index))),
	);
}

export class Placement {
	private readonly totals = new Map<string, Total>();
	private readonly table;
	private readonly isSpend: boolean;

	constructor(
		private readonly state: State,
		private readonly offer: Offer,
		private readonly runId: string,
		private readonly account: Account,
		private readonly tab: Tab,
	) {
		this.table = appliedTable(state);
		this.isSpend = this.table.meter.layout === 'spendMeter';
	}

	/** `taken` has the identifiers of this freeze so far. */
	place(taken: Set<string>): FrozenEvent[] {
		const { tab, state } = this;
		const charges = tab.waiting.splice(0).sort((a, b) => a.table - b.table || a.timeMs - b.timeMs);
		const later = charges.filter(({ table }) => table > this.table.savedMs);
		const due = charges.filter(({ table }) => table <= this.table.savedMs);
		tab.waiting.push(...later);
		if (this.isSpend) {
			const reserved = sum(later.map(({ amount }) => amount));
			for (const charge of due) this.add(charge, this.spendUnits(reserved, charge.amount));
			// Corrections and new terms are owed with no charge of their own.
			const last = due.at(-1) ?? bareCharge('0', state.now);
			this.add(last, this.spendUnits(reserved));
		} else {
			for (const charge of due) {
				if (this.awaitsNewPrice(charge)) tab.waiting.push(charge);
				else this.add(charge, this.wholeTokens(charge));
			}
			if (tab.id === UNCHECKED) tab.owed = '0';
		}
		return [...this.totals.values()].flatMap((total) => this.eventsOf(total, taken));
	}

	private spendUnits(reserved: Decimal, atMost?: string): Decimal {
		const owed = new Decimal(this.tab.owed).minus(reserved);
		return wholeOf(Decimal.min(owed, atMost ?? owed).times(SPEND_UNITS_PER_MAJOR));
	}

	/** Stripe counts whole units, so a fraction waits for the next usage of its price. */
	private wholeTokens({ model, tokenType, quantity }: Charge): Decimal {
		const key = priceKey(model, tokenType);
		const { [key]: carried = 0, ...others } = this.tab.fractions ?? {};
		const all = new Decimal(quantity).plus(carried);
		const whole = wholeOf(all);
		const left = all.minus(whole).toDecimalPlaces(15);
		const fractions = left.gt(ZERO) ? { ...others, [key]: left.toFixed() } : others;
		this.tab.fractions = Object.keys(fractions).length > 0 ? fractions : undefined;
		return whole;
	}

	/** The item is replaced as soon as the earlier usage has reached Stripe. */
	private awaitsNewPrice({ table, model, tokenType }: Charge): boolean {
		const { state, tab } = this;
		if (table !== this.table.savedMs || tab.refusedIn === this.runId) return false;
		const item = slotFor(state, tab, model, tokenType)?.item;
		return !!item && !!replacementFor(state, this.offer, tab, item);
	}

	private add(charge: Charge, units: Decimal): void {
		const { state, tab, account } = this;
		const { timeMs: ownMs, dimensions, usedMs = [ownMs, ownMs] } = charge;
		const slot = units.gt(ZERO) && slotFor(state, tab, charge.model, charge.tokenType);
		const { now, book } = state;
		const readMs = book.tie?.subscriptionsReadMs ?? now;
		const destination =
			slot && destinationFor(tab, account.tabs, { ownMs, itemSinceMs: slot.sinceMs, readMs, now });
		if (!slot || !destination) return;
		const { period, timeMs } = destination;
		const line = lineIn(period, slot);
		addOwed(tab, addToLine(state, line, units).neg());
		addUnsure(line, units);
		line.latestMs = Math.max(line.latestMs ?? timeMs, timeMs);

		const key = JSON.stringify([
			slot.meter,
			slot.price,
			period.startMs,
			startOfHour(timeMs),
			dimensions,
		]);
		const total = this.totals.get(key);
		if (!total)
			return void this.totals.set(key, { ...destination, slot, units, usedMs, dimensions });
		total.units = total.units.plus(units);
		total.timeMs = Math.max(total.timeMs, timeMs);
		total.usedMs = [Math.min(total.usedMs[0], usedMs[0]), Math.max(total.usedMs[1], usedMs[1])];
	}

	private eventsOf({ slot, period, timeMs, units, usedMs, dimensions }: Total, taken: Set<string>) {
		const { state, tab, account } = this;
		const { customer } = account;
		const { eventName, meter, price, model, tokenType } = slot;
		const isOwnHour = usedMs.every((ms) => startOfHour(ms) === startOfHour(timeMs));
		const invoiceClosesMs = tab.testClockMs || tab.id === UNCHECKED ? Infinity : deadlineOf(period);
		const unverified = (account.unverified ??= {});
		unverified[meter] = Math.min(unverified[meter] ?? timeMs, timeMs);
		return partsOf(units).map((part): FrozenEvent => {
			const value = part.toFixed();
			const event = {
				batch: state.transaction.writer,
				...{ eventName, meter, customer, subscription: tab.id, periodStartMs: period.startMs },
				...{
					price,
					model,
					tokenType,
					timeMs,
					usedMs: isOwnHour ? undefined : usedMs,
					value,
					dimensions,
				},
			};
			// An hour can need two events: one for each period, or for each part of a large value.
			let identifier = identifierOf(event);
			for (let twin = 1; taken.has(identifier); twin++) {
				event.batch = `${state.transaction.writer}.${twin}`;
				identifier = identifierOf(event);
			}
			taken.add(identifier);
			return {
				...event,
				identifier,
				payload: payloadFor(this.table.meter, event),
				sendBeforeMs: Math.min(state.now + RESEND_WINDOW_MS, invoiceClosesMs),
				runs: [this.runId],
			};
		});
	}
}
