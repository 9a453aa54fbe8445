import { Decimal, sum } from '../../lib/decimal';
import type { SimulatorServer } from '../simulator';
import type { MainJob } from './main-job';
import type { UsageFile } from './usage-file';

/** Text to the left and numbers to the right. */
function table(header: string[], rows: unknown[][]): string {
	const lines = [header, ...rows.map((row) => row.map(String))];
	const columns = header.map((_, index) => ({
		width: lines.reduce((widest, line) => Math.max(widest, line[index]?.length ?? 0), 0),
		isNumber: /^-?[\d.]+%?$/.test(lines[1]?.[index] ?? ''),
	}));
	const cell = (text: string, index: number) => {
		const { width = 0, isNumber } = columns[index] ?? {};
		return isNumber ? text.padStart(width) : text.padEnd(width);
	};
	return lines.map((line) => `  ${line.map(cell).join('  ').trimEnd()}`).join('\n');
}

function prices({ rateCard }: MainJob, simulator: SimulatorServer) {
	const inStripe = simulator.account.prices
		.all()
		.map((price) => [price.lookup_key, price.unit_amount_decimal]);
	return `Rate card CSV (USD per 1K tokens)\n${String(rateCard.rate_card_csv).trim().replace(/^/gm, '  ')}

Prices in Stripe\n${table(['lookup key', 'cents per token'], inStripe)}`;
}

function usage({ lines }: UsageFile, simulator: SimulatorServer) {
	const unmatched = new Map(Object.entries(simulator.totals()));
	const rows = lines.map(({ customer, model, tokenType, amount }) => {
		const key = `${customer}|${model}|${tokenType}`;
		const billed = unmatched.get(key) ?? 0;
		unmatched.delete(key);
		// A fraction of a unit waits in the ledger for further usage.
		return [
			customer,
			model,
			tokenType,
			amount,
			billed,
			amount.floor().equals(billed) ? 'equal' : 'DIFFERS',
		];
	});
	for (const [key, billed] of unmatched) rows.push([...key.split('|'), 0, billed, 'DIFFERS']);
	return {
		text: `Usage\n${table(['customer', 'model', 'type', 'sent', 'in Stripe', ''], rows)}`,
		agrees: rows.every((row) => row.at(-1) === 'equal'),
	};
}

function invoices(job: MainJob) {
	const rows = job.invoices.map(
		({ stripe_customer_id: customer, subtotal, predicted_subtotal }) => {
			const own = job.receipts.filter((receipt) => receipt.stripe_customer_id === customer);
			const cost = sum(own.map((receipt) => String(receipt.cost)));
			const margin = new Decimal(String(subtotal)).minus(cost);
			return [customer, subtotal, predicted_subtotal, cost.toFixed(2), margin.toFixed(2)];
		},
	);
	return `Upcoming invoices (USD)\n${table(['customer', 'Stripe', 'predicted', 'cost', 'margin'], rows)}`;
}

/** What the demo prints, and each way in which the result is not what was due. */
export function report(job: MainJob, file: UsageFile, simulator: SimulatorServer) {
	const { acknowledged, runs } = job;
	const compared = usage(file, simulator);
	const faults = [
		...acknowledged.reasons.map((reason) => `Rejected: ${reason}`),
		...(runs[1].error ? [runs[1].error.replaceAll('<br>', '\n')] : []),
		...(compared.agrees ? [] : ['Stripe does not hold what was sent.']),
		...(runs[1].newEvents === 0 ? [] : ['The second run billed more.']),
		...(job.invoices.every(({ matches }) => matches)
			? []
			: ['An invoice differs from its prediction.']),
	];
	const steps = `The intake accepted ${acknowledged.accepted} records and rejected ${acknowledged.rejected}.
The first metering run posted ${runs[0].newEvents} events, and the second ${runs[1].newEvents}.`;
	return {
		text: [prices(job, simulator), steps, compared.text, invoices(job)].join('\n\n'),
		faults,
	};
}
