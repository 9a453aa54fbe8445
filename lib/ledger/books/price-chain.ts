// Price tables as a page holds them: the newest whole, and each other as what differs from the next.
import { groupBy } from '../../collections';

export interface PriceRow {
	model_id: string;
}

/** A table's rows, by model. */
export type Models = Map<string, PriceRow[]>;

export interface ChainPage<Table> {
	/** Oldest first. */
	tables: Table[];
	/** For each table, the models that the next has otherwise. One that it lacks has no rows. */
	changes: Array<Array<[model: string, rows: PriceRow[]]>>;
}

export const modelsIn = (rows: PriceRow[]): Models => groupBy(rows, (row) => row.model_id);

const isSame = (a: PriceRow[], b?: PriceRow[]) =>
	a === b || JSON.stringify(a) === JSON.stringify(b);

function changesFrom(next: Models, own: Models): Array<[string, PriceRow[]]> {
	const lacking = [...next.keys()].filter((model) => !own.has(model));
	return [
		...[...own].filter(([model, rows]) => !isSame(rows, next.get(model))),
		...lacking.map((model): [string, PriceRow[]] => [model, []]),
	];
}

export class PriceChain<Table extends { savedMs: number }> {
	private changes: Models[] = [];

	constructor(private readonly page: ChainPage<Table>) {}

	get tables(): readonly Table[] {
		return this.page.tables;
	}

	has(table: Table): boolean {
		return this.indexOf(table) >= 0;
	}

	/** The same list for each table in which the model's prices are the same. */
	rowsOf(table: Table, model: string): PriceRow[] {
		for (let index = this.indexOf(table); index < this.tables.length; index++) {
			const rows = (this.changes[index] ??= new Map(this.page.changes[index])).get(model);
			if (rows) return rows;
		}
		return [];
	}

	modelsOf(table: Table): Models {
		const models = new Map(this.page.changes.slice(this.indexOf(table)).reverse().flat());
		return new Map([...models].filter(([, rows]) => rows.length > 0));
	}

	/** Keeps these of its tables alone, and adds any others. */
	rewrite(kept: readonly Table[], added: Array<[Table, Models]> = []): void {
		const all = [...kept.map((table) => [table, this.modelsOf(table)] as const), ...added];
		all.sort(([a], [b]) => a.savedMs - b.savedMs);
		this.page.tables = all.map(([table]) => table);
		this.page.changes = all.map(([, own], index) =>
			changesFrom(all[index + 1]?.[1] ?? new Map(), own),
		);
		this.changes = [];
	}

	private indexOf({ savedMs }: Table): number {
		return this.tables.findLastIndex((table) => table.savedMs === savedMs);
	}
}
