// Lives through the company's last weeks with the shipped ledger, on the simulator's clock.
import { randomUUID } from 'node:crypto';
import { readPrepared } from '../../lib/billing/metering/check-event';
import { recordUsage } from '../../lib/ledger/intake';
import { type Ledger, openLedger } from '../../lib/ledger/ledger';
import { subscribeCustomer } from '../../lib/ledger/manage/plans';
import { mapName, markFree, setBudget } from '../../lib/ledger/manage/settings';
import { settleBatch } from '../../lib/ledger/post/settle';
import { savePrices } from '../../lib/ledger/prices';
import { finishRun, markAlertsSent } from '../../lib/ledger/run/finish';
import { prepareBatch } from '../../lib/ledger/run/prepare';
import { MemoryStore } from '../../lib/ledger/store/memory';
import type { Store, Table } from '../../lib/ledger/store/store';
import { runChecks } from '../../lib/reports/alerts/checks';
import { StripeClient } from '../../lib/stripe/client';
import { postEvents } from '../../lib/stripe/post-events';
import { DAY_MS, MINUTE_MS, startOfDay } from '../../lib/time';
import { readUsage } from '../../lib/usage/read';
import type { Simulator } from '../simulator';
import { type Customer, CUSTOMERS, seededRandom, usageOfDay } from './company';

/** Waiting moves the simulator's clock, and takes no time. */
export function clientOf(simulator: Simulator): StripeClient {
	const { clock } = simulator;
	return new StripeClient({
		send: simulator.sender(),
		clock: { now: () => clock.now(), sleep: async (ms) => clock.advance(ms) },
		key: { kind: 'restricted', live: simulator.key.includes('_live_') },
		connect: false,
	});
}

/** What the workflow does. */
export async function runBilling(ledger: Ledger, stripe: StripeClient) {
	const run = { id: randomUUID(), stripe };
	for (let events; (events = await prepareBatch(ledger, run)).length > 0;) {
		const checked = events.map((event) => readPrepared({ ...event }, ledger.now()));
		const results = await postEvents(stripe.connection, checked, { api: 'v2' });
		const items = events.map((event, at) => ({ ...event, ...results[at] }));
		await settleBatch(ledger, run.id, items);
	}
	const report = await finishRun(ledger, run, await runChecks(ledger, { stripe }));
	await markAlertsSent(ledger, run.id);
	return report;
}

export const send = async (ledger: Ledger, records: object[]) =>
	recordUsage(ledger, await readUsage(records, { now: ledger.now() }));

async function signUp(ledger: Ledger, simulator: Simulator, customer: Customer): Promise<void> {
	const { id, name, ref, plan, card, budget, isFree } = customer;
	if (!id) return;
	const email = `billing@${name
		.normalize('NFD')
		.toLowerCase()
		.replace(/[^a-z]/g, '')}.example`;
	simulator.addCustomer(id, { name, email, card });
	if (ref) await mapName(ledger, ref, id);
	if (budget) await setBudget(ledger, id, { monthly_budget: budget });
	if (isFree) await markFree(ledger, id, true);
	if (!plan) return;
	const included = plan.included ? [{ quantity: plan.included }] : [];
	await subscribeCustomer(ledger, clientOf(simulator), { ...plan, customer: id, included });
}

/** Gives a ledger in memory. It leaves the simulator at the present, with the same history. */
export async function liveThroughHistory(
	simulator: Simulator,
	priceRows: object[],
): Promise<Ledger> {
	const { clock } = simulator;
	const now = clock.now();
	const ledger = openLedger(new MemoryStore(), { now: () => clock.now() });
	const stripe = clientOf(simulator);
	const random = seededRandom(7);
	const days = Math.max(...CUSTOMERS.map(({ sinceDaysAgo }) => sinceDaysAgo));
	const goTo = (ms: number) => clock.set(Math.min(ms, now - MINUTE_MS));

	goTo(startOfDay(now) - days * DAY_MS);
	await savePrices(ledger, priceRows, {}, stripe);
	for (let daysAgo = days; daysAgo >= 0; daysAgo--) {
		const dayMs = startOfDay(now) - daysAgo * DAY_MS;
		// One run a day stands for the hourly ones. Periods begin after it, so no usage is late.
		if (daysAgo > 0) goTo(dayMs + 30 * MINUTE_MS);
		for (const customer of CUSTOMERS.filter(({ sinceDaysAgo }) => sinceDaysAgo === daysAgo)) {
			await signUp(ledger, simulator, customer);
		}
		goTo(dayMs + DAY_MS + 5 * MINUTE_MS);
		await send(
			ledger,
			CUSTOMERS.flatMap((customer) => usageOfDay(customer, dayMs, now, random)),
		);
		await runBilling(ledger, stripe);
	}
	clock.offsetMs = 0;
	return ledger;
}

/** Copies every table of a ledger into another store, such as n8n's. */
export async function copyLedger({ store, tables }: Ledger, to: Store): Promise<void> {
	for (const table of Object.values<Table>(tables)) {
		await to.create(table);
		const rows = (await store.find(table, [])).map(({ id, ...row }) => row);
		if (rows.length > 0) await to.insert(table, rows);
	}
}
