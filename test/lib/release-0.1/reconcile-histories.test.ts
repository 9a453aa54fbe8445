import { reconcile } from '../../../lib/release-0.1/reconcile/reconcile';
import { StripeClient } from '../../../lib/stripe/client';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../lib/time';
import { History } from './ledger/support/history';

const HISTORIES = Number(process.env.HISTORIES ?? 100);
const FIRST_SEED = Number(process.env.SEED ?? 1);

/** A history in which Reconcile alone decides doubts, and is held against the events that Stripe has. */
class Reconciled extends History {
	readonly faults = [];

	async decideDoubts() {
		const { stripe, tables } = this;
		stripe.clearFaults();
		const client = new StripeClient({
			send: stripe.sender(stripe.createKey()),
			clock: { now: () => stripe.clock.now(), sleep: async () => {} },
			key: { kind: 'restricted', live: true },
			connect: false,
		});
		const rows = { receipts: tables.receipts, ledger: [tables.ledger], inbox: tables.inbox };
		const result = await reconcile(client, rows, { windowMs: 43 * DAY_MS, lagMs: HOUR_MS });
		const taken = new Set(stripe.events.map((event) => event.identifier));
		for (const found of result.decisions) {
			if (taken.has(found.identifier) !== (found.decision === 'delivered')) this.faults.push(found);
			tables.release({ key: found.key, decision: found.decision });
			this.met.add(found.decision);
		}
		this.faults.push(...result.differences, ...result.not_invoiced);
		if (result.undecided.length > 0) this.met.add('undecided');
		if (result.left_out > 0) this.met.add('left out');
		if (result.compared > 0) this.met.add('compared');
	}
}

test(`in ${HISTORIES} histories, Reconcile decides only what is true and finds no false difference`, async () => {
	const met = new Set();
	for (let seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
		const history = new Reconciled(Math.imul(seed, 2654435761));
		history.stripe.configure({ summaryLagMs: (seed % 3) * 29 * MINUTE_MS });
		await history.live(70);
		expect({ seed, faults: history.faults }).toEqual({ seed, faults: [] });
		history.met.forEach((trouble) => met.add(trouble));
	}
	expect([...met]).toEqual(expect.arrayContaining(['delivered', 'resend', 'left out', 'compared']));
}, 300_000);
