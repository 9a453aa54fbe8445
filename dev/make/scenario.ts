const GRID_PIXELS = 300;

/** One test of a filter, such as `['{{1.state}}', 'text:equal', 'open']`. */
export type Condition = [a: string, operator: string, b?: string | number];

export interface ModuleSpec {
	module: string;
	version: number;
	parameters?: object;
	mapper?: object | null;
	flags?: object;
	filter?: object;
	onerror?: Module[];
	routes?: Module[][];
}

/** In a template string a module gives its id, which is how a formula names it. */
export class Module {
	constructor(
		readonly id: number,
		readonly name: string,
		readonly spec: ModuleSpec,
	) {}

	toString(): string {
		return String(this.id);
	}
}

/** Every condition of one group must hold. */
export const anyOf = (groups: Condition[][]) =>
	groups.map((group) => group.map(([a, o, b]) => ({ a, o, b: b?.toString() })));

export const when = (name: string, ...groups: Condition[][]) => ({
	filter: { name, conditions: anyOf(groups) },
});

/** Numbers the modules of a scenario, lays them out, and gives the blueprint that Make imports. */
export class Scenario {
	private lastId = 0;
	private lastRow = 0;

	add(name: string, spec: ModuleSpec, extra: Partial<ModuleSpec> = {}): Module {
		return new Module(++this.lastId, name, { ...spec, ...extra });
	}

	router(name: string, ...routes: Module[][]): Module {
		return this.add(name, { module: 'builtin:BasicRouter', version: 1, mapper: null, routes });
	}

	blueprint(name: string, flow: Module[], { instant }: { instant: boolean }) {
		const scenario = {
			roundtrips: 1,
			maxErrors: 3,
			// Each write stands at once. A rollback would forget an attempt that Stripe has seen.
			autoCommit: true,
			autoCommitTriggerLast: true,
			// Scheduled runs must not overlap. A queued webhook call could not be answered.
			sequential: !instant,
			confidential: false,
			dataloss: false,
			// A stored incomplete execution could be resumed after Stripe has forgotten the event.
			dlq: false,
			freshVariables: false,
		};
		return {
			name,
			flow: this.place(flow, 0, 0),
			metadata: { instant, version: 1, scenario, designer: { orphans: [] } },
		};
	}

	private place(flow: Module[], firstColumn: number, row: number): object[] {
		return flow.map(({ id, name, spec: { onerror, routes, ...spec } }, index) => {
			const column = firstColumn + index;
			return {
				id,
				...spec,
				metadata: { designer: { x: column * GRID_PIXELS, y: row * GRID_PIXELS, name } },
				onerror: onerror && this.place(onerror, column + 1, ++this.lastRow),
				routes: routes?.map((route, order) => ({
					flow: this.place(route, column + 1, order === 0 ? row : ++this.lastRow),
				})),
			};
		});
	}
}
