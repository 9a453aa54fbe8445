import { noteGarbage } from '../../garbage';
import { noteReleased } from '../balance/released';
import { AMENDMENTS } from '../books/amendments';
import { runIn } from '../books/book';
import { openState } from '../books/state';
import { transact } from '../books/transaction';
import type { Customers } from '../customers';
import { claimDeliveries } from '../inbox';
import type { Ledger } from '../ledger';
import { applyAmendment } from './amend';
import { Batch } from './batch';
import { linkCustomers } from './links';
import { retryHolds } from './retry';

/**
 * Takes one batch from the holds and the inbox into the books, and says whether that was all.
 * Usage that arrives after the run began is left to the next, so that a run has an end.
 * A void or correction comes after the usage that arrived before it, and before all that came later.
 */
export const takeBatch = (ledger: Ledger, runId: string, customers: Customers): Promise<boolean> =>
	transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const run = runIn(state.book, runId, state.now);
		const request = (await transaction.open(AMENDMENTS)).find(({ appliedMs }) => !appliedMs);
		const receivedByMs = request?.requestedMs ?? run.startedMs;
		const { deliveries, isDrained } = await claimDeliveries(transaction, receivedByMs);
		await noteReleased(transaction, deliveries);
		const links = deliveries.flatMap((delivery) => delivery.links ?? []);
		const retried = await retryHolds(state, { customers, runId, hasNewLinks: links.length > 0 });
		const parcels = [...retried.parcels, ...deliveries];
		if (request && parcels.length === 0) {
			await applyAmendment(state, request, { customers, runId });
			return false;
		}
		await linkCustomers(
			transaction,
			links,
			parcels.flatMap(({ usage }) => usage),
		);
		const batch = new Batch(state, customers, runId);
		await batch.take(parcels);
		if (!isDrained) noteGarbage(batch.read);
		run.read += batch.read;
		run.repeated += batch.repeated;
		return isDrained && retried.isDone && !request;
	});
