import { groupBy, removeWhere } from '../../collections';
import { Decimal, sum } from '../../decimal';
import { grown } from '../../usage/distinct';
import type { Usage } from '../../usage/types';
import type { Charge } from './accounts';
import { type Columns, fromColumns, toColumns } from './codec';
import type { MeterEvent } from './events';
import type { Kind, Transaction } from './transaction';

export const CAUSES = [
	'no_price',
	'no_customer',
	'no_subscription',
	'two_subscriptions',
	'conflict',
	'overlap',
	'in_future',
	'too_old',
	'unreadable',
	'rejected',
	'in_doubt',
	'not_invoiced',
] as const;
export type Cause = (typeof CAUSES)[number];

/** What the operator can say of held usage as it is released. */
export const DECISIONS = ['bill_now', 'delivered', 'resend', 'discard', 'replace', 'free'] as const;
export type Decision = (typeof DECISIONS)[number];

export interface Release {
	decision?: Decision;
	stripe_customer_id?: string;
	model?: string;
}

/** Usage that cannot be billed yet, and why. */
export interface Hold {
	key: string;
	cause: Cause;
	reason: string;
	/** A Stripe customer, or the name that a gateway gave. */
	customer: string;
	model: string;
	records: number;
	/** What it would be billed at, where that is known. */
	amount?: string;
	currency?: string;
	heldMs: number;
	/** The times of its oldest and newest record. */
	usedMs?: [from: number, to: number];
	/** The state of its cause when it was held. It is tried again only once that differs. */
	waitsFor?: string;
	/** One of its records. Once that can be priced, or has a customer, all of them do. */
	sample?: Usage;
	/** The run that held it, which does not try it again. */
	heldIn?: string;
	/** Set until the next run takes it. */
	release?: Release;
	/** An amount that was taken off a meter. */
	charge?: Charge & { subscription: string };
	/** An event that Stripe may or may not have. */
	event?: MeterEvent;
}

/** The usage or unreadable input in a hold. */
export interface Content {
	usage: Columns<Usage>;
	unread: unknown[];
	/** The records that can grow, and what each is worth so far. */
	growing?: Array<[index: number, amount: string]>;
}

export const HOLDS: Kind<Hold[]> = {
	name: 'holds',
	isCached: true,
	outlivesAccount: true,
	empty: () => [],
};

const HELD_CONTENT: Kind<Content> = {
	name: 'held',
	outlivesAccount: true,
	empty: () => ({ usage: toColumns([]), unread: [] }),
};

/** By hold, the marks of its records, so that a repeat of held usage is not held twice. */
export const HELD_MARKS: Kind<string[]> = {
	name: 'held-ids',
	outlivesAccount: true,
	empty: () => [],
};

/** A hold grows to this size, which is what adding to it has to write again. */
const RECORDS_PER_HOLD = 2000;

export interface HeldItem extends Pick<
	Hold,
	| 'cause'
	| 'reason'
	| 'customer'
	| 'model'
	| 'amount'
	| 'currency'
	| 'waitsFor'
	| 'sample'
	| 'heldIn'
> {
	usage?: Usage;
	unread?: unknown;
	mark?: string;
	/** Where it was held before. */
	heldMs?: number;
}

const groupOf = (one: HeldItem | Hold): string =>
	JSON.stringify([one.cause, one.reason, one.customer, one.model, one.currency, one.waitsFor]);

type Group = [HeldItem, ...HeldItem[]];

/** A record that grows is held once, at its largest. Gives what each item adds to the hold's worth. */
function addUsage(content: Content, items: HeldItem[]) {
	const all = fromColumns(content.usage);
	const added = items.flatMap((one) => one.usage ?? []);
	const amounts = items.map(({ usage, amount = '0' }) => {
		if (!usage) return amount;
		const worths = usage.cumulative && usage.id ? (content.growing ??= []) : undefined;
		const known = worths?.find(([index]) => all[index]?.id === usage.id);
		if (!known) {
			worths?.push([all.length, amount]);
			all.push(usage);
			return amount;
		}
		const [index, before] = known;
		all[index] = grown(all[index]!, usage);
		known[1] = Decimal.max(before, amount).toFixed();
		return Decimal.sub(known[1], before);
	});
	content.usage = toColumns(all);
	return { added, amounts };
}

/** Adds a group's items to the hold that has room, and to new ones. */
function fill(transaction: Transaction, holds: Hold[], items: Group, withRoom?: Hold): void {
	const { usage, unread, mark, amount, heldMs = transaction.now, ...shared } = items[0];
	for (let start = 0, hold = withRoom; start < items.length; hold = undefined) {
		if (!hold) holds.push((hold = { key: transaction.newKey(), ...shared, records: 0, heldMs }));
		const part = items.slice(start, start + RECORDS_PER_HOLD - hold.records);
		const content = transaction.opened(HELD_CONTENT, hold.key);
		const { added, amounts } = addUsage(content, part);
		content.unread.push(...part.filter((one) => !one.usage).map((one) => one.unread ?? null));
		transaction.opened(HELD_MARKS, hold.key).push(...part.flatMap((one) => one.mark ?? []));
		if (amount) hold.amount = sum([hold.amount ?? 0, ...amounts]).toFixed();
		const times = [...(hold.usedMs ?? []), ...added.map((one) => Date.parse(one.timestamp))];
		if (times.length > 0) hold.usedMs = [Math.min(...times), Math.max(...times)];
		hold.heldMs = Math.min(hold.heldMs, heldMs);
		hold.records = content.usage.length + content.unread.length;
		start += part.length;
	}
}

/** Reads the content of these holds in few calls. */
export async function preloadContent(transaction: Transaction, holds: Hold[]): Promise<void> {
	const keys = holds.filter(({ charge, event }) => !charge && !event).map(({ key }) => key);
	await transaction.preload(HELD_CONTENT, keys);
	await transaction.openAll(HELD_MARKS);
}

export async function addToHolds(transaction: Transaction, items: HeldItem[]): Promise<void> {
	if (items.length === 0) return;
	const holds = await transaction.open(HOLDS);
	const groups = groupBy(items, groupOf);
	const withRoom = new Map(
		holds
			.filter((one) => !one.release && !one.charge && one.records < RECORDS_PER_HOLD)
			.map((one) => [groupOf(one), one] as const)
			.filter(([group]) => groups.has(group)),
	);
	await preloadContent(transaction, [...withRoom.values()]);
	for (const hold of withRoom.values()) await transaction.open(HELD_CONTENT, hold.key);
	for (const [group, same] of groups) fill(transaction, holds, same, withRoom.get(group));
}

export async function readContent(transaction: Transaction, hold: Hold) {
	if (hold.charge || hold.event) return { usage: [], unread: [] };
	const { usage, unread } = await transaction.open(HELD_CONTENT, hold.key);
	return { usage: fromColumns(usage), unread };
}

export async function removeHold(transaction: Transaction, hold: Hold): Promise<void> {
	removeWhere(await transaction.open(HOLDS), (one) => one === hold);
	if (hold.charge || hold.event) return;
	await transaction.remove(HELD_CONTENT, hold.key);
	await transaction.remove(HELD_MARKS, hold.key);
}
