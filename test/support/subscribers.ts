import { stripeClient } from './simulator';

const DAY_MS = 86_400_000;

/** At a markup of 2, an input token costs the customer one cent and an output token two. */
export const centCosts = (...models) =>
	['model_id,input_cost_per_1k,output_cost_per_1k', ...models.map((id) => `${id},5,10`)].join('\n');

/** New customers on every active price, as Checkout would subscribe them, some days ago. */
export async function addSubscribers(simulator, customers, daysAgo = 3) {
	const stripe = stripeClient(simulator);
	const items = simulator.account.prices
		.all()
		.filter(({ active }) => active)
		.map(({ id }) => ({ price: id }));
	const subscriptions = [];
	for (const customer of customers) {
		simulator.clock.advance(-daysAgo * DAY_MS);
		simulator.addCustomer(customer);
		subscriptions.push(await stripe.subscriptions.create({ customer, items }));
		simulator.clock.advance(daysAgo * DAY_MS);
	}
	return subscriptions;
}

/** The cents on each customer's next invoice, where there are any. */
export const upcomingCents = (simulator) =>
	Object.fromEntries(
		simulator.account.subscriptions
			.all()
			.map(({ id, customer }) => [customer, simulator.upcomingInvoice(id).total])
			.filter(([, cents]) => cents > 0),
	);
