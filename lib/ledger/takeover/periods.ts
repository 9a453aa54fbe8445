// Where usage that 0.1 posted stands in Stripe: on which subscription, period and invoice line.
import { listMeters } from '../../billing/meters';
import { withIncluded } from '../../billing/plans/included';
import { attempt, BillingError } from '../../errors';
import { eventNameFor } from '../../pricing/layout';
import type { StripeClient } from '../../stripe/client';
import type { Item, Line, Period, Tab } from '../books/accounts';
import type { Takeover } from '../books/book';
import type { MeterEvent } from '../books/events';
import type { PriceTable } from '../books/price-tables';
import type { State } from '../books/state';
import { ID_RETENTION_MS } from '../format-1/limits';
import type { Receipt } from '../format-1/tables';
import { lineIn, planPriceId } from '../invoicing/lines';
import { endOf, periodAt } from '../invoicing/periods';
import { isInvoicing } from '../invoicing/route';
import { storedTariff } from '../invoicing/tariffs';

/** What a receipt and an unsettled event of 0.1 have in common. */
export type Posted = Omit<Receipt, 'recorded_at' | 'status'>;

export interface Place {
	event: MeterEvent;
	on?: { tab: Tab; period: Period };
	/** Absent where the item that counted it is gone, or there was none. */
	line?: Line;
}

export class Inheritance {
	/** The last table that 0.1 stored. */
	readonly table: PriceTable;
	private readonly meters: Map<string, string>;

	constructor(
		private readonly state: State,
		private readonly takeover: Takeover,
	) {
		const { tables, book } = state;
		this.table = tables.all.findLast(({ isTakenOver }) => isTakenOver) ?? tables.latest;
		this.meters = new Map(Object.entries(book.tie?.meters ?? {}));
	}

	/** Receipts can name the meter of a model or a layout that the prices no longer have. */
	async learnMeters(stripe: StripeClient | undefined, posted: Posted[]): Promise<void> {
		if (!stripe || posted.every(({ event_name }) => this.meters.has(event_name))) return;
		for (const { id, event_name } of await listMeters(stripe)) {
			if (!this.meters.has(event_name)) this.meters.set(event_name, id);
		}
	}

	/** 0.1 has pruned no receipt of it. */
	hasAllOf({ startMs }: Period): boolean {
		const { fencedMs, openedMs } = this.takeover;
		return Math.max(startMs, openedMs) >= fencedMs - ID_RETENTION_MS;
	}

	markKnownPeriods(): void {
		for (const [tab] of this.state.accounts.tabs()) {
			for (const period of tab.periods) this.mark(tab, period);
		}
	}

	placeOf(posted: Posted): Place {
		const {
			identifier,
			batch,
			event_name: eventName,
			stripe_customer_id: customer,
			value,
		} = posted;
		const timeMs = Date.parse(posted.timestamp);
		const meter = this.meters.get(eventName) ?? '';
		const isSpend = eventName.endsWith('_spend') && eventName !== this.table.meter.eventName;
		const [model, tokenType] = isSpend ? ['', ''] : [posted.model, posted.token_type];
		const event = {
			...{ identifier, batch, eventName, meter, customer, subscription: '', periodStartMs: 0 },
			...{ price: '', model, tokenType, timeMs, value },
		};
		const tabs = (this.state.accounts.get(customer)?.tabs ?? []).filter(
			(one) => isInvoicing(one) && one.startedMs <= timeMs && timeMs < endOf(one),
		);
		const tab = tabs.find(({ items }) => items.some((item) => item.meter === meter)) ?? tabs[0];
		if (!tab) return { event };
		const period = periodAt(tab, timeMs);
		this.mark(tab, period);
		Object.assign(event, { subscription: tab.id, periodStartMs: period.startMs });
		const price = period.isTrial ? undefined : this.priceOn(tab, event);
		if (price === undefined) {
			period.isPartial = true;
			return { event, on: { tab, period } };
		}
		event.price = price;
		return { event, on: { tab, period }, line: lineIn(period, event) };
	}

	private priceOn(tab: Tab, { meter, model, tokenType, timeMs }: MeterEvent): string | undefined {
		if (tab.pricingPlan) {
			const price = planPriceId(tab.pricingPlan.version, model, tokenType);
			const isKnown = this.state.book.tie?.tariffs[price];
			return isKnown && timeMs >= (tab.pricingPlan.movedMs ?? 0) ? price : undefined;
		}
		const item = tab.items.find((one) => one.meter === meter && one.sinceMs <= timeMs);
		return item && (model ? item.price : '');
	}

	private mark(tab: Tab, period: Period): void {
		const { fencedMs } = this.takeover;
		if (period.startMs > fencedMs) return;
		if (period.endMs <= fencedMs) period.isInherited = true;
		if (!this.hasAllOf(period)) period.isPartial = true;
		// Rating one price's usage in two ways would grant its tiers twice.
		if (period.usage.length > 0 || period.keptPrices) return;
		const kept = tab.items.filter((item) => item.sinceMs < period.endMs && this.isLeftBehind(item));
		if (kept.length > 0)
			period.keptPrices = Object.fromEntries(kept.map((one) => [one.meter, one.price]));
	}

	/** 0.1 left a subscription on its older prices until the operator moved it. */
	private isLeftBehind({ meter, price, basedOn, includedTokens = 0 }: Item): boolean {
		const { state, table } = this;
		const tariff = state.book.tie?.tariffs[price];
		if (!basedOn || !tariff || table.meter.layout !== 'meterPerPrice') return false;
		const offered = state.tables
			.bookOf(table)
			.prices.find(
				(one) => this.meters.get(eventNameFor(table.meter, one.model, one.tokenType)) === meter,
			);
		const wanted = offered && attempt(() => storedTariff(withIncluded(offered, includedTokens)));
		if (!wanted) return false;
		if (wanted instanceof BillingError) return true;
		const termsOf = ({ type, tiers }: typeof tariff) =>
			JSON.stringify([tiers.length > 1 && type, tiers.map(([upTo, per1k]) => [upTo, per1k])]);
		return termsOf(wanted) !== termsOf(tariff);
	}
}
