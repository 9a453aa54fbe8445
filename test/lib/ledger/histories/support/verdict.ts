import Decimal from 'decimal.js';
import type { Company } from './company';
import { owedBy } from './oracle';

const HALF_A_CENT = new Decimal('0.005');

/** The lines of a customer's finalised invoices, apart from flat fees. */
export function usageLines({ simulator }: Company, customer: string) {
	const { invoices, prices } = simulator.account;
	const isFee = ({ pricing }) =>
		pricing.price_details && !prices.get(pricing.price_details.price).recurring.meter;
	return invoices
		.all()
		.filter((one) => one.customer === customer && ['open', 'paid'].includes(one.status))
		.flatMap(({ internal }) => internal.items)
		.filter((line) => !isFee(line));
}

export const invoicedTo = (company: Company, customer: string) =>
	Decimal.sum(0, ...usageLines(company, customer).map(({ amount }) => amount)).div(100);

const describe = (cause: string, model: string, timeMs: number, counts: unknown[]) =>
	`${cause}: ${counts.filter(Boolean).join(' and ')} of ${model} at ${new Date(timeMs).toISOString()}`;

async function faultsOfCustomer(company: Company, customer: string): Promise<string[]> {
	const owed = owedBy(company.story, customer);
	const faults: string[] = [];

	// Stripe rounds each metered line, and what is left of each subscription is rounded once.
	const rounded = usageLines(company, customer).filter(
		(line) => line.parent.type === 'subscription_item_details' && line.quantity > 0,
	);
	const contracts = company.story.contracts.filter((one) => one.customer === customer);
	const invoiced = invoicedTo(company, customer);
	const allowed = HALF_A_CENT.times(rounded.length + contracts.length);
	if (invoiced.minus(owed.due).abs().gt(allowed)) {
		faults.push(`owes ${owed.due.toFixed(4)} and was invoiced ${invoiced}`);
	}

	const holds = await company.held({ stripe_customer_id: customer });
	const held = holds.flatMap(({ cause, amount, usage }) =>
		(usage ?? [undefined]).map((one) =>
			one
				? describe(cause, one.model, Date.parse(one.timestamp), [
						one.input_tokens,
						one.output_tokens,
						one.value,
					])
				: `${cause}: ${amount}`,
		),
	);
	for (const { cause, model, timeMs, quantities } of owed.held) {
		const { input, output, unit } = quantities;
		const wanted = describe(cause, model, timeMs, [input, output, unit]);
		if (held.includes(wanted)) held.splice(held.indexOf(wanted), 1);
		else faults.push(`is not held as ${wanted}`);
	}
	faults.push(...held.map((one) => `is wrongly held as ${one}`));
	const worth = Decimal.sum(0, ...owed.held.map((one) => one.worth));
	const shown = Decimal.sum(0, ...holds.map(({ amount }) => amount ?? 0));
	if (!shown.eq(worth)) faults.push(`has ${worth} held, which shows as ${shown}`);
	return faults.map((fault) => `${customer} ${fault}`);
}

/** Every way in which finalised invoices and held usage differ from what the oracle says. */
export async function faultsOf(company: Company): Promise<string[]> {
	const { uses, contracts } = company.story;
	const customers = new Set([...uses, ...contracts].map(({ customer }) => customer));
	const faults: string[] = [];
	for (const customer of customers) faults.push(...(await faultsOfCustomer(company, customer)));
	for (const hold of await company.held()) {
		if (!customers.has(hold.stripe_customer_id)) faults.push(`Usage is held as ${hold.cause}`);
	}
	return faults;
}
