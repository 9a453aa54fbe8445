import { Decimal, ZERO } from '../decimal';
import type { PriceBook } from './price-book';
import { rateUsage } from './rate-usage';
import { startOfDay, startOfHour } from '../time';
import type { Sourced } from '../usage/distinct';
import { MAX_TOKEN_COUNT } from '../usage/limits';
import { isQuantity, type Summand, type Total, type Usage } from '../usage/types';

export type Period = 'hour' | 'day';

interface TotalsOptions {
	period: Period;
	/** With prices, each request is rated before it is summed. */
	book?: PriceBook;
	/** Gives the name that a model is totalled under. */
	rename?: (model: string) => string;
	/** Gives each total the records that it is the sum of. */
	listsRecords?: boolean;
}

/** Whole counts are added as numbers, which is exact and quick, and all else as decimals. */
interface Sum {
	whole: number;
	rest: Decimal;
	/** Times in this one form compare as text. */
	newest: string;
	estimated: boolean;
	from: number[];
	records: Summand[];
}

interface Group {
	customer: string;
	model: string;
	usage: Usage;
	sums: Map<string, Sum>;
}

/** What rounding each quotient up has added to a sum that is really round. */
const DUST = new Decimal('1e-15');

function valueOf({ whole, rest }: Pick<Sum, 'whole' | 'rest'>): number | string {
	if (rest.isZero()) return whole;
	const exact = rest.plus(whole);
	const round = exact.toDecimalPlaces(12, Decimal.ROUND_DOWN);
	const value = exact.minus(round).lt(DUST) && !round.isZero() ? round : exact;
	return value.isInteger() && value.lte(Number.MAX_SAFE_INTEGER)
		? value.toNumber()
		: value.toFixed();
}

function summandOf(usage: Usage, amount: number | Decimal): Summand {
	const value = typeof amount === 'number' ? amount : valueOf({ whole: 0, rest: amount });
	const { id, timestamp, untimed } = usage;
	const isSum = usage.cumulative || (isQuantity(usage) ? id === undefined : usage.summed);
	// One literal for the common case, because a spread for each record would double the run.
	if (id !== undefined && !untimed && !isSum) return { id, value, timestamp };
	return {
		...(id !== undefined && { id }),
		value,
		...(!untimed && { timestamp }),
		...(isSum && { is_sum: true as const }),
	};
}

function innerMap<K, V>(outer: Map<string, Map<K, V>>, key: string): Map<K, V> {
	let inner = outer.get(key);
	if (!inner) outer.set(key, (inner = new Map()));
	return inner;
}

/** Sums usage by customer, model, token type, UTC hour or day, batch and dimensions. */
export class Totals {
	/** Where a rate was missing, and one that differs in cost was taken. */
	readonly warnings = new Set<string>();
	private readonly groups: Group[] = [];
	/** By customer, model and the rest. Nested maps spare building a long key for each record. */
	private readonly index = new Map<string, Map<string, Map<number | string, Group>>>();

	private last = { hour: 'none', startMs: 0 };

	constructor(private readonly options: TotalsOptions) {}

	/** Adds all of the usage or, where it has no price, throws and adds none. */
	add(one: Sourced, customer: string): void {
		const { usage } = one;
		const lines = this.options.book && rateUsage(usage, this.options.book);
		const group = this.groupOf(usage, customer, lines?.[0]?.model ?? usage.model);
		if (lines) {
			for (const { tokenType, quantity, warning } of lines) {
				this.addAmount(group, one, tokenType, quantity);
				if (warning) this.warnings.add(warning);
			}
		} else if (isQuantity(usage)) {
			this.addAmount(group, one, usage.token_type, new Decimal(usage.value));
		} else {
			this.addAmount(group, one, 'input', usage.input_tokens);
			this.addAmount(group, one, 'output', usage.output_tokens);
			this.addAmount(group, one, 'cache', usage.cache_tokens);
			this.addAmount(group, one, 'cache_write', usage.cache_write_tokens);
		}
	}

	list(): Array<{ total: Total; from: number[] }> {
		return this.groups.flatMap(({ customer, model, usage, sums }) =>
			[...sums].map(([token_type, sum]) => ({
				from: sum.from,
				total: {
					stripe_customer_id: customer,
					model,
					token_type,
					value: valueOf(sum),
					timestamp: sum.newest,
					...(this.options.period === 'day' && { period: 'day' as const }),
					...(usage.batch && { batch: usage.batch }),
					...(isQuantity(usage) && usage.dimensions && { dimensions: usage.dimensions }),
					...(sum.estimated && { estimated: true }),
					...(this.options.listsRecords && { records: sum.records }),
				},
			})),
		);
	}

	private addAmount(
		{ sums }: Group,
		{ usage, from }: Sourced,
		tokenType: string,
		amount: number | Decimal,
	): void {
		if (typeof amount === 'number' ? amount === 0 : amount.isZero()) return;
		let sum = sums.get(tokenType);
		if (!sum) {
			sum = { whole: 0, rest: ZERO, newest: '', estimated: false, from: [], records: [] };
			sums.set(tokenType, sum);
		}
		if (typeof amount === 'number' && sum.whole <= MAX_TOKEN_COUNT) sum.whole += amount;
		else sum.rest = sum.rest.plus(amount);
		if (usage.timestamp > sum.newest) sum.newest = usage.timestamp;
		if (this.options.listsRecords) sum.records.push(summandOf(usage, amount));
		if (usage.estimated) sum.estimated = true;
		if (typeof from !== 'number') for (const item of from) sum.from.push(item);
		else if (sum.from[sum.from.length - 1] !== from) sum.from.push(from);
	}

	/** Records come in runs of one hour, which is parsed once. */
	private startOf(timestamp: string): number {
		if (!timestamp.startsWith(this.last.hour)) {
			const start = this.options.period === 'day' ? startOfDay : startOfHour;
			this.last = { hour: timestamp.slice(0, 13), startMs: start(Date.parse(timestamp)) };
		}
		return this.last.startMs;
	}

	private groupOf(usage: Usage, customer: string, name: string): Group {
		const model = this.options.rename?.(name) ?? name;
		const start = this.startOf(usage.timestamp);
		const dimensions =
			isQuantity(usage) && usage.dimensions ? JSON.stringify(usage.dimensions) : '';
		// No batch holds a control character, so no two groups share a key.
		const key = usage.batch || dimensions ? `${start}\n${usage.batch ?? ''}\n${dimensions}` : start;
		const groups = innerMap(innerMap(this.index, customer), model);
		let group = groups.get(key);
		if (!group) {
			group = { customer, model, usage, sums: new Map() };
			groups.set(key, group);
			this.groups.push(group);
		}
		return group;
	}
}
