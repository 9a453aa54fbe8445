import { dueFor, type MainJob } from './main-job';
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

const prices = ({ rateCard }: MainJob) =>
	`Rate card CSV (USD per 1K tokens)\n${String(rateCard.rate_card_csv).trim().replace(/^/gm, '  ')}`;

function usage({ lines }: UsageFile) {
	const rows = lines.map((line) => {
		const { customer, model, tokenType, amount } = line;
		return [customer, model, tokenType, amount.toFixed(), dueFor(line).toFixed(4)];
	});
	return `Usage\n${table(['customer', 'model', 'type', 'sent', 'USD due'], rows)}`;
}

/** Stripe rounds the invoice's one line to a cent. */
const agrees = ({ due, inStripe }: MainJob['invoices'][number]) =>
	due.minus(inStripe).abs().lte('0.005');

function invoices(job: MainJob) {
	const rows = job.invoices.map((invoice) => {
		const { customer, due, inStripe, cost } = invoice;
		const amounts = [due, inStripe, cost, inStripe.minus(cost)].map((amount) => amount.toFixed(2));
		return [customer, ...amounts, agrees(invoice) ? 'equal' : 'DIFFERS'];
	});
	return `Upcoming invoices (USD)\n${table(['customer', 'due', 'in Stripe', 'cost', 'margin', ''], rows)}`;
}

/** What the demo prints, and each way in which the result is not what was due. */
export function report(job: MainJob, file: UsageFile) {
	const { acknowledged, newEvents, lastRun } = job;
	const faults = [
		...acknowledged.reasons.map((reason) => `Rejected: ${reason}`),
		...lastRun.problems,
		...lastRun.held.map(({ cause, records, reason }) => `Held as ${cause} (${records}): ${reason}`),
		...(job.invoices.every(agrees) ? [] : ['An invoice differs from what is due.']),
		...(newEvents[1] === 0 ? [] : ['The second run billed more.']),
	];
	const steps = `The intake accepted ${acknowledged.accepted} records and rejected ${acknowledged.rejected}.
The first billing run posted ${newEvents[0]} events, and the second ${newEvents[1]}.`;
	return { text: [prices(job), usage(file), steps, invoices(job)].join('\n\n'), faults };
}
