// Usage ends the reservation of its `hold_id`, and must go on doing so once a run has taken it.
import { removeWhere } from '../../collections';
import type { Kind, Transaction } from '../books/transaction';
import { nameIn, type ReceivedDelivery } from '../inbox';
import { RESERVATION_MS } from './inbox-view';

export type Released = [name: string, holdId: string, receivedMs: number];

export const RELEASED: Kind<Released[]> = { name: 'released', empty: () => [] };

export async function noteReleased(transaction: Transaction, deliveries: ReceivedDelivery[]) {
	const sinceMs = transaction.now - RESERVATION_MS;
	const fresh = deliveries
		.filter(({ receivedMs }) => receivedMs >= sinceMs)
		.flatMap(({ usage, receivedMs }) =>
			usage.flatMap((one): Released[] =>
				one.hold_id ? [[nameIn(one), one.hold_id, receivedMs]] : [],
			),
		);
	if (fresh.length === 0) return;
	const released = await transaction.open(RELEASED);
	removeWhere(released, ([, , receivedMs]) => receivedMs < sinceMs);
	for (const one of fresh) released.push(one);
}
