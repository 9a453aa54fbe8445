// A reservation is stored first and counted afterwards. Of two that race, at least one sees the
// other, so they cannot both spend the same money, in whichever processes they run.
import { randomUUID } from 'crypto';
import { groupBy } from '../../collections';
import { Decimal } from '../../decimal';
import { deliver } from '../inbox';
import type { Ledger } from '../ledger';
import { RESERVATION_MS, UNDECIDED_MS } from './inbox-view';
import type { Limit } from './limits';
import { addUp, type Spend } from './spending';
import type { Position } from './position';

type Reserved = Position['reservations'];

/** A check that is sent again with its `hold_id` reserves once. */
export const totalOf = (rows: Reserved): Spend =>
	addUp(
		[...groupBy(rows, ({ reservation }) => reservation.holdId).values()].map((same) => ({
			amount: Decimal.max(...same.map(({ reservation }) => reservation.amount)),
			tokens: Decimal.max(...same.map(({ reservation }) => reservation.tokens)),
		})),
	);

/** The first limit that has no room. A call of unknown size needs some room in each. */
export const exceeded = (limits: Limit[], taken: Spend, wanted: Spend): Limit | undefined =>
	limits.find(({ unit, left }) => {
		const room = left.minus(taken[unit]);
		const isKnown = !wanted[unit].isZero() || !wanted.tokens.isZero();
		return isKnown ? room.lt(wanted[unit]) : room.lte(0);
	});

/**
 * Those that come before row `id` in the queue. A new one that does not fit is about to be taken
 * back, and is left out so that it denies nobody.
 */
export function ahead(limits: Limit[], rows: Reserved, now: number, id = Infinity): Reserved {
	const isDecided = ({ timeMs }: Reserved[number]) => timeMs <= now - UNDECIDED_MS;
	const kept = rows.filter(isDecided);
	let taken = totalOf(kept);
	for (const row of rows.filter((one) => !isDecided(one) && one.id < id)) {
		const wanted = totalOf([row]);
		if (exceeded(limits, taken, wanted)) continue;
		const isRepeat = kept.some((one) => one.reservation.holdId === row.reservation.holdId);
		kept.push(row);
		taken = isRepeat ? totalOf(kept) : addUp([taken, wanted]);
	}
	return kept;
}

/** Gives the nonce by which its row is found. */
export async function reserve(ledger: Ledger, customer: string, holdId: string, wanted: Spend) {
	const reservation = {
		customer,
		holdId,
		nonce: randomUUID(),
		amount: wanted.amount.toFixed(),
		tokens: wanted.tokens.toFixed(),
	};
	await deliver(ledger, [{ usage: [], reservation }], ledger.now() + RESERVATION_MS);
	return reservation.nonce;
}

export const takeBack = ({ store, tables }: Ledger, id: number): Promise<void> =>
	store.delete(tables.inbox, [
		['id', 'eq', id],
		['records', 'eq', 0],
	]);
