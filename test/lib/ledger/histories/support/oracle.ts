// What each customer owes, from what happened and the published rules. It imports nothing from lib/
// or the simulator, and knows nothing of runs, events or the order in which usage arrived.
import Decimal from 'decimal.js';

const Exact = Decimal.clone({ precision: 60 });
const LEAD_IN_MS = 24 * 3_600_000;

export interface Tariff {
	mode: 'graduated' | 'volume';
	/** The last bound is Infinity. */
	tiers: Array<[upTo: number, per1k: string]>;
}

export interface Table {
	savedMs: number;
	/** By model, then by token type. */
	prices: Record<string, Record<string, Tariff>>;
	free?: { total?: number; byModel?: Record<string, number> };
}

export interface Allowance {
	tokens: number;
	model?: string;
	tokenType?: string;
}

export interface Contract {
	customer: string;
	startMs: number;
	/** Infinity while no end is set. */
	endMs: number;
	trialEndMs?: number;
	/** A period gets the allowances of the plan that it ends on. */
	plans: Array<{ fromMs: number; included: Allowance[] }>;
}

export interface Use {
	customer: string;
	model: string;
	timeMs: number;
	/** By token type. `unit` is not a token, and may be a fraction. */
	quantities: Record<string, number>;
}

export interface Story {
	/** Oldest first, as are the contracts. */
	tables: Table[];
	contracts: Contract[];
	/** Each record once, as it finally stands. */
	uses: Use[];
	freeCustomers: string[];
}

const total = (values: Decimal.Value[]) => Exact.sum(0, ...values);

function groups<T>(items: T[], keyOf: (item: T) => unknown): T[][] {
	const keys = [...new Set(items.map(keyOf))];
	return keys.map((key) => items.filter((item) => keyOf(item) === key));
}

function monthsAfter(anchorMs: number, months: number): number {
	const date = new Date(anchorMs);
	const day = date.getUTCDate();
	date.setUTCMonth(date.getUTCMonth() + months + 1, 0);
	return date.setUTCDate(Math.min(day, date.getUTCDate()));
}

/** The end of the period that a time falls in. A trial is a period of its own. */
export function periodEndAfter(contract: Contract, timeMs: number): number {
	const anchorMs = contract.trialEndMs ?? contract.startMs;
	let months = contract.trialEndMs ? 0 : 1;
	while (monthsAfter(anchorMs, months) <= timeMs) months++;
	return Math.min(monthsAfter(anchorMs, months), contract.endMs);
}

function contractFor({ contracts }: Story, { customer, timeMs }: Use) {
	const own = contracts.filter((contract) => contract.customer === customer);
	return own.find(({ startMs, endMs }) => startMs - LEAD_IN_MS <= timeMs && timeMs < endMs);
}

function tableFor({ tables }: Story, { model, timeMs }: Use) {
	const inForce = tables.findLast(({ savedMs }) => savedMs <= timeMs)?.savedMs ?? 0;
	return tables.find(({ savedMs, prices }) => savedMs >= inForce && model in prices);
}

/** The cost of the positions above `from` and up to `to`, in a period that counts `all`. */
function costOf({ mode, tiers }: Tariff, from: number, to: number, all: number): Decimal {
	const reached = tiers.find(([upTo]) => all <= upTo);
	const costs = tiers.map(([upTo, per1k], index) => {
		const inTier = Math.min(to, upTo) - Math.max(from, tiers[index - 1]?.[0] ?? 0);
		return new Exact(mode === 'volume' ? reached[1] : per1k).times(Math.max(0, inTier));
	});
	return total(costs).div(1000);
}

interface Part {
	table: Table;
	model: string;
	tokenType: string;
	quantity: number;
}

/** One model and token type over one period: what it costs, and how many tokens that is for. */
function ratePrice(parts: Part[], allowances: Allowance[]) {
	const [{ model, tokenType }] = parts;
	const matches = (rule: Allowance) =>
		(rule.model ?? model) === model &&
		(rule.tokenType ?? tokenType) === tokenType &&
		(tokenType !== 'unit' || rule.model || rule.tokenType);
	const included = allowances.findLast(matches)?.tokens ?? 0;
	const all = parts.reduce((sum, { quantity }) => sum + quantity, 0);
	let position = 0;
	const costs = parts
		.toSorted((a, b) => a.table.savedMs - b.table.savedMs)
		.map(({ table, quantity }) => {
			const from = Math.max(position, included);
			return costOf(table.prices[model][tokenType], from, (position += quantity), all);
		});
	return { model, tokenType, cost: total(costs), tokens: Math.max(0, all - included) };
}

/** Takes free tokens off at the blended price. */
function lessFree(lines: Array<{ cost: Decimal; tokens: number }>, free = 0) {
	const tokens = lines.reduce((sum, line) => sum + line.tokens, 0);
	const left = Math.max(0, tokens - free);
	return {
		tokens: left,
		cost: total(lines.map(({ cost }) => cost))
			.times(left)
			.div(tokens || 1),
	};
}

function ratePeriod(parts: Part[], allowances: Allowance[]): Decimal {
	const { free } = parts.toSorted((a, b) => a.table.savedMs - b.table.savedMs).at(-1).table;
	const lines = groups(parts, (part) => `${part.model} ${part.tokenType}`).map((same) =>
		ratePrice(same, allowances),
	);
	const [units, tokens] = [true, false].map((isUnit) =>
		lines.filter(({ tokenType }) => (tokenType === 'unit') === isUnit),
	);
	const byModel = groups(tokens, ({ model }) => model).map((same) =>
		lessFree(same, free?.byModel?.[same[0].model]),
	);
	return total([lessFree(byModel, free?.total), ...units].map(({ cost }) => cost));
}

const partsOf = ({ model, quantities }: Use, table: Table): Part[] =>
	Object.entries(quantities).map(([tokenType, quantity]) => ({
		table,
		model,
		tokenType,
		quantity,
	}));

/** What must be on a customer's finalised invoices, in major units, and what must be held instead. */
export function owedBy(story: Story, customer: string) {
	const held: Array<Use & { cause: 'no_price' | 'no_subscription'; worth: Decimal }> = [];
	const billed: Array<{ contract: Contract; endMs: number; parts: Part[] }> = [];
	for (const use of story.uses.filter((one) => one.customer === customer)) {
		const [table, contract] = [tableFor(story, use), contractFor(story, use)];
		if (!table) held.push({ ...use, cause: 'no_price', worth: total([]) });
		else if (story.freeCustomers.includes(customer)) continue;
		else if (!contract) {
			// With no period there are no tiers or allowances to count, so it is worth its first price.
			const worth = partsOf(use, table).map(({ model, tokenType, quantity }) =>
				new Exact(table.prices[model][tokenType].tiers[0][1]).times(quantity).div(1000),
			);
			held.push({ ...use, cause: 'no_subscription', worth: total(worth) });
		} else if (use.timeMs >= (contract.trialEndMs ?? 0)) {
			const endMs = periodEndAfter(contract, use.timeMs);
			billed.push({ contract, endMs, parts: partsOf(use, table) });
		}
	}
	const periods = groups(billed, ({ endMs }) => endMs).map((same) => {
		const [{ contract, endMs }] = same;
		const { included } = contract.plans.findLast(({ fromMs }) => fromMs < endMs);
		const parts = same.flatMap((one) => one.parts);
		return { endMs, due: ratePeriod(parts, included) };
	});
	return { due: total(periods.map(({ due }) => due)), periods, held };
}
