import { Decimal, ZERO } from '../../decimal';
import type { RatedLine } from '../../pricing/rate-usage';
import { amountFor } from '../../pricing/tiers';
import { startOfHour } from '../../time';
import type { Entry } from '../books/entries';
import type { State } from '../books/state';
import { bookUsage, type HourOfUsage, type Used } from '../invoicing/booking';

type Subject = Omit<HourOfUsage, 'used'> & { dimensions?: Record<string, string> };

/** `stated` is the part of the quantity whose cost is `cost`, and not the table's. */
type Sum = Pick<RatedLine, 'price' | 'label' | 'quantity'> & { stated: Decimal; cost: Decimal };

interface Hour extends Subject {
	firstMs: number;
	sums: Sum[];
}

function usedIn({ price, label, quantity, stated, cost }: Sum, sign: 1 | -1): Used {
	const whole = cost
		.plus(amountFor(quantity.minus(stated), price.costPer1k))
		.plus(amountFor(quantity, price.overheadPer1k));
	const { model, tokenType } = price;
	return { model, tokenType, label, quantity: quantity.times(sign), cost: whole.times(sign) };
}

function isInHour({ timeMs, table, on, dimensions }: Subject, hour: Hour): boolean {
	if (dimensions || hour.dimensions || table !== hour.table || on?.period !== hour.on?.period)
		return false;
	const startedMs = on?.tab.startedMs ?? 0;
	return (
		startOfHour(timeMs) === startOfHour(hour.timeMs) &&
		timeMs < startedMs === hour.timeMs < startedMs
	);
}

/** Sums rated records by customer, period, table, UTC hour and dimensions. */
export class Hours {
	private readonly hours = new Map<string, Hour>();
	/** By customer. Most records belong where the one before did, which spares making a key. */
	private readonly latest = new Map<string, Hour>();

	add(subject: Subject, lines: RatedLine[]): void {
		const { customer, timeMs } = subject;
		let hour = this.latest.get(customer);
		if (!hour || !isInHour(subject, hour)) this.latest.set(customer, (hour = this.hourOf(subject)));
		if (timeMs > hour.timeMs) hour.timeMs = timeMs;
		if (timeMs < hour.firstMs) hour.firstMs = timeMs;
		for (const { price, label, quantity, cost } of lines) {
			let sum = hour.sums.find((one) => one.price === price && one.label === label);
			if (!sum) hour.sums.push((sum = { price, label, quantity: ZERO, stated: ZERO, cost: ZERO }));
			sum.quantity = sum.quantity.plus(quantity);
			if (!cost) continue;
			sum.stated = sum.stated.plus(quantity);
			sum.cost = sum.cost.plus(cost);
		}
	}

	private hourOf(subject: Subject): Hour {
		const { customer, timeMs, table, on, dimensions } = subject;
		const extra = dimensions ? JSON.stringify(Object.entries(dimensions).sort()) : '';
		// Usage from just before a subscription is kept apart, so that the rest keeps its own time.
		const place = on && `${on.tab.id} ${on.period.startMs} ${timeMs < on.tab.startedMs}`;
		const key = `${customer}\n${place} ${table.savedMs} ${startOfHour(timeMs)}${extra}`;
		let hour = this.hours.get(key);
		if (!hour) this.hours.set(key, (hour = { ...subject, firstMs: timeMs, sums: [] }));
		return hour;
	}

	/** Books the hours, oldest first, and lines their charges up for the meter. */
	book(state: State): Entry[] {
		return this.inOrder().flatMap((hour) => {
			const entries = bookUsage(state, { ...hour, used: hour.sums.map((sum) => usedIn(sum, 1)) });
			if (hour.on && !hour.on.period.isTrial) lineUp(hour, hour.on.tab.waiting, entries);
			return entries;
		});
	}

	/** Takes the hours out of what is due. What the meter already has is credited separately. */
	reverse(state: State): Entry[] {
		return this.inOrder().flatMap((hour) =>
			bookUsage(state, { ...hour, used: hour.sums.map((sum) => usedIn(sum, -1)) }),
		);
	}

	private inOrder(): Hour[] {
		return [...this.hours.values()].sort((a, b) => a.timeMs - b.timeMs);
	}
}

type Waiting = NonNullable<Hour['on']>['tab']['waiting'];

/** A charge has its newest record's time, because the start of the hour may precede the item. */
function lineUp(
	{ timeMs, firstMs, dimensions, on }: Hour,
	waiting: Waiting,
	entries: Entry[],
): void {
	const hourMs = startOfHour(timeMs);
	const periodStartMs = on?.period.startMs ?? 0;
	// Within a run, a later batch often has the same hour as the one before.
	const near = waiting.slice(-200).filter((one) => {
		const isSameHour = startOfHour(one.timeMs) === hourMs && !one.usedMs && !one.dimensions;
		return isSameHour && one.timeMs >= periodStartMs && one.timeMs < (on?.period.endMs ?? 0);
	});
	for (const { table, model, tokenType, quantity, amount } of entries) {
		const same =
			!dimensions &&
			firstMs >= periodStartMs &&
			near.find((one) => one.table === table && one.model === model && one.tokenType === tokenType);
		if (!same) waiting.push({ timeMs, table, model, tokenType, quantity, amount, dimensions });
		else {
			same.timeMs = Math.max(same.timeMs, timeMs);
			same.quantity = new Decimal(same.quantity).plus(quantity).toFixed();
			same.amount = new Decimal(same.amount).plus(amount).toFixed();
		}
	}
}
