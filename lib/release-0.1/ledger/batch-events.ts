import { Decimal } from '../../decimal';
import { hourlyIdentifier } from '../../billing/metering/identity';
import { eventNameFor, spendUnits } from '../../pricing/layout';
import { payloadFor } from '../../billing/metering/payload';
import { MAX_EVENT_VALUE } from '../../stripe/meter-event';
import type { RatedLine } from '../../pricing/rate-usage';
import { startOfHour, toIso } from '../../time';
import type { Admitted } from './admit';
import type { Rules } from './run';
import type { LedgerEvent } from '../../ledger/format-1/types';

/** A value that needs more events than this is a mistake. It goes whole, and Stripe rejects it. */
const MAX_PARTS = 100;

/** A sum of thirds can fall a hair short of a whole, however many digits it has. */
const WHOLE_UNIT_DECIMALS = 15;

type Total = RatedLine & Omit<Admitted, 'lines'>;

/** Splits a value that has more digits than Stripe takes. */
function partsOf(value: Decimal): Decimal[] {
	const count = value.div(MAX_EVENT_VALUE).ceil().toNumber();
	if (count <= 1 || count > MAX_PARTS) return [value];
	return Array.from({ length: count }, (_, index) =>
		Decimal.min(MAX_EVENT_VALUE, value.minus(Decimal.mul(MAX_EVENT_VALUE, index))),
	);
}

/** A batch's usage, summed by customer, price, UTC hour and dimensions. */
export class Totals {
	private readonly totals = new Map<string, Total>();

	constructor(
		private readonly batch: string,
		private readonly rules: Rules,
	) {}

	get size(): number {
		return this.totals.size;
	}

	add({ lines, customer, timeMs, dimensions }: Admitted): void {
		const extra = dimensions && Object.entries(dimensions).sort();
		const group = JSON.stringify([customer, startOfHour(timeMs), extra?.length ? extra : 0]);
		for (const line of lines) {
			const key = `${group}${line.tokenType} ${line.model}`;
			const total = this.totals.get(key);
			if (!total) this.totals.set(key, { ...line, customer, timeMs, dimensions });
			else {
				total.quantity = total.quantity.plus(line.quantity);
				// The newest record's time, because the start of the hour may precede the subscription.
				total.timeMs = Math.max(total.timeMs, timeMs);
			}
		}
	}

	/** Stripe counts whole units. The fractions are taken from and left in `remainders`. */
	toEvents(remainders: Map<string, string>): LedgerEvent[] {
		const spend = this.rules.meter.layout === 'spendMeter';
		return [...this.totals.values()].flatMap((total) => {
			const { customer, model, tokenType, quantity } = total;
			// Not by meter or dimensions: a fraction must not be stranded when those change.
			const key = JSON.stringify([spend ? 'spend' : 'units', customer, model, tokenType]);
			const due = (spend ? spendUnits(quantity, firstPrice(total)) : quantity).plus(
				remainders.get(key) ?? 0,
			);
			const value = due.toDecimalPlaces(WHOLE_UNIT_DECIMALS).floor();
			const left = due.minus(value);
			if (left.toDecimalPlaces(WHOLE_UNIT_DECIMALS).isZero()) remainders.delete(key);
			else remainders.set(key, left.toFixed());

			if (value.isZero()) return spend ? [this.event(total, this.batch, value, quantity)] : [];
			return partsOf(value).map((part, index) =>
				this.event(
					total,
					index === 0 ? this.batch : `${this.batch}.${index}`,
					part,
					spend ? quantity.times(part).div(value).toDecimalPlaces(WHOLE_UNIT_DECIMALS) : part,
				),
			);
		});
	}

	private event(total: Total, batch: string, units: Decimal, quantity: Decimal): LedgerEvent {
		const { customer, model, tokenType, timeMs, dimensions, price } = total;
		const { meter, book } = this.rules;
		const eventName = eventNameFor(meter, model, tokenType);
		const value = units.toFixed();
		const amount = (per1k: Decimal) => quantity.times(per1k).div(1000).toFixed();
		return {
			identifier: hourlyIdentifier(
				{ eventName, customer, model, tokenType },
				timeMs,
				batch,
				dimensions,
			),
			event_name: eventName,
			timestamp: toIso(timeMs),
			payload: payloadFor(meter, { customer, model, tokenType, value, dimensions }),
			batch,
			stripe_customer_id: customer,
			model,
			token_type: tokenType,
			dimensions,
			value,
			quantity: quantity.toFixed(),
			currency: book.currency,
			cost: amount(price.costPer1k.plus(price.overheadPer1k)),
			price: amount(firstPrice(total)),
		};
	}
}

const firstPrice = ({ price }: Total): Decimal => price.tiers[0].pricePer1k;
