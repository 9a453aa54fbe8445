import type { Json } from '../../collections';
import { attempt, badField, BillingError, explain } from '../../errors';
import { toIso } from '../../time';
import type { Amount } from './amount';
import { address, type Addressed, type Identity, type Target, toEvent } from './to-event';
import type { Delivery, OutgoingEvent } from '../../stripe/meter-event';

/** One result in the making: an event to post, or the reason why there is none. */
export interface Planned {
	/** The fields that the result shows. */
	fields: Json;
	/** The input items that it comes from. */
	from: number[];
	outcome: OutgoingEvent | Delivery;
	/** What the meter will count, where the event was made from usage. */
	count?: string;
}

export const notPosted = (status: Delivery['status'], reason: string): Delivery => ({
	status,
	reason,
	in_doubt: false,
});

export const rejection = (error: BillingError): Delivery => notPosted('rejected', explain(error));

interface Entry extends Omit<Planned, 'outcome'> {
	state: Addressed | Delivery;
}

const fieldsOf = (amount: Amount): Json => ({
	stripe_customer_id: amount.customer,
	model: amount.model,
	token_type: amount.tokenType,
	value: amount.value.lte(Number.MAX_SAFE_INTEGER)
		? amount.value.toNumber()
		: amount.value.toFixed(),
	...(amount.timeMs !== undefined && { timestamp: toIso(amount.timeMs) }),
	...(amount.period === 'day' && { period: amount.period }),
	...(amount.batch && { batch: amount.batch }),
	...(amount.dimensions && { dimensions: amount.dimensions }),
});

/** Gathers an execution's amounts into events, each with an identifier of its own. */
export class EventPlan {
	private readonly entries: Entry[] = [];
	private readonly byIdentifier = new Map<string, Entry & { state: Addressed }>();

	readonly warnings = new Set<string>();

	constructor(readonly now: number) {}

	/** Records input that gives no event. */
	leave(item: number, fields: Json, delivery: Delivery): void {
		this.entries.push({ fields, from: [item], state: delivery });
	}

	/** `extra` holds the item's other fields, which its result keeps. */
	add(item: number, amount: Amount, identity: Identity, target: Target, extra: Json): void {
		const fields = { ...extra, ...fieldsOf(amount) };
		if (amount.value.isZero()) {
			return this.leave(item, fields, notPosted('skipped', 'The value is zero.'));
		}
		const state = attempt(() => address(amount, identity, target, this.now));
		if (state instanceof BillingError) return this.leave(item, fields, rejection(state));
		const first = this.byIdentifier.get(state.identifier);
		if (!first) {
			const entry = { fields, from: [item], state };
			this.entries.push(entry);
			this.byIdentifier.set(state.identifier, entry);
		} else if (identity.by === 'hour') {
			first.state.amount = summed(first.state.amount, amount);
			// Other fields, such as a count of records, would be wrong for the sum.
			first.fields = fieldsOf(first.state.amount);
			first.from.push(item);
		} else {
			this.leave(item, { ...fields, ...namesOf(state) }, repeatOf(first, state, identity.id));
		}
	}

	planned(): Planned[] {
		return this.entries.map(({ fields, from, state }) => {
			if ('status' in state) return { fields, from, outcome: state };
			const named = { ...fields, ...namesOf(state) };
			const event = attempt(() => toEvent(state, this.now));
			if (event instanceof BillingError) return { fields: named, from, outcome: rejection(event) };
			if (event) {
				const count = event.payload[state.meter.payloadKeys.value];
				return { fields: { ...named, payload: event.payload }, from, outcome: event, count };
			}
			const free = notPosted('skipped', 'At its price, this usage comes to nothing.');
			return { fields: named, from, outcome: free };
		});
	}
}

const namesOf = ({ eventName, identifier }: Addressed) => ({ event_name: eventName, identifier });

/** It takes the newest time, because the start of the hour may precede the subscription. */
const summed = (first: Amount, next: Amount): Amount => ({
	...first,
	value: first.value.plus(next.value),
	timeMs: Math.max(first.timeMs ?? 0, next.timeMs ?? 0),
});

/** Stripe would drop a second event with the same identifier, which is right only for a true repeat. */
function repeatOf(first: Entry & { state: Addressed }, next: Addressed, id: string): Delivery {
	const content = ({ amount, eventName }: Addressed) =>
		JSON.stringify([eventName, fieldsOf({ ...amount, timeMs: undefined })]);
	if (content(first.state) === content(next)) {
		return notPosted('skipped', `It repeats item ${first.from[0]}.`);
	}
	const problem = `item ${first.from[0]} already uses for other usage`;
	return rejection(badField('The ID', id, problem, 'Give each event an ID of its own.'));
}
