// A benchmark's customers, made and judged inside the simulator's own process.
import { DAY_MS } from './account/time';
import type { Simulator } from './simulator';

/** Subscribes new customers to every active price, as of yesterday. */
export async function subscribeAll(simulator: Simulator, customers: string[]): Promise<void> {
	const { settings, prices } = simulator.account;
	const { latencyMs, rateLimits } = settings;
	const items = prices.all().filter(({ active }) => active);
	simulator.configure({ latencyMs: 0, rateLimits: false });
	simulator.clock.advance(-DAY_MS);
	for (const customer of customers) {
		simulator.addCustomer(customer);
		const form = new URLSearchParams({ customer });
		items.forEach(({ id }, index) => form.set(`items[${index}][price]`, id));
		const { status } = await simulator.sender()({
			method: 'POST',
			path: '/v1/subscriptions',
			headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
			body: String(form),
		});
		if (status !== 200) throw new Error(`Subscribing ${customer} gave ${status}`);
	}
	simulator.clock.advance(DAY_MS);
	simulator.configure({ latencyMs, rateLimits });
}

/** The minor units on each customer's next invoice. */
export const upcomingTotals = (simulator: Simulator): Record<string, number> =>
	Object.fromEntries(
		simulator.account.subscriptions
			.all()
			.map(({ id, customer }) => [customer, simulator.upcomingInvoice(id).total]),
	);
