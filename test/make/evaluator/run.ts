// Runs a blueprint as Make does: each bundle goes through all later modules before the next starts.
import { checkBlueprint, definitionOf } from './check';
import { MakeError } from './errors';
import { evaluate, holds } from './formulas';

/** Ends a run at once, past every error handler. */
class Stop extends Error {}

class Run {
	/** The name of each module that ran, in order. */
	steps = [];

	constructor(
		private readonly world,
		private readonly fault,
	) {}

	async flow([module, ...rest], bundles, atEnd = undefined) {
		if (!module) return atEnd?.(bundles);
		if (module.filter && !holds(this.fill(module.filter.conditions, bundles))) return;
		if (module.module === 'builtin:Commit') throw new Stop('committed');
		if (module.module === 'builtin:Resume') return atEnd(this.fill(module.mapper, bundles));
		if (module.routes) {
			for (const route of module.routes) await this.flow(route.flow, bundles);
			return;
		}
		const outputs = await this.guarded(module, bundles);
		const at = rest.findIndex(({ parameters }) => parameters?.feeder === module.id);
		if (at < 0) return await this.each(outputs, module, rest, bundles, atEnd);

		const collected = [];
		await this.each(outputs, module, rest.slice(0, at), bundles, (one) => collected.push(one));
		const groups = this.aggregate(rest[at], collected);
		await this.each(groups, rest[at], rest.slice(at + 1), bundles, atEnd);
	}

	private async each(outputs, { id }, rest, bundles, atEnd) {
		for (const output of outputs) await this.flow(rest, { ...bundles, [id]: output }, atEnd);
	}

	private fill(mapped, bundles) {
		return evaluate(mapped, { bundles, now: this.world.now });
	}

	private aggregate({ mapper, flags = {} }, collected) {
		if (collected.length === 0) return flags.stopIfEmpty ? [] : [{ array: [] }];
		const groups = new Map();
		for (const bundles of collected) {
			const key = this.fill(flags.groupBy, bundles);
			if (!groups.has(key)) groups.set(key, { array: [] });
			groups.get(key).array.push(this.fill(mapper, bundles));
		}
		return [...groups.values()];
	}

	private async guarded(module, bundles) {
		try {
			return await this.execute(module, bundles);
		} catch (error) {
			if (!(error instanceof MakeError) || !module.onerror) throw error;
			const resumed = [];
			await this.flow(module.onerror, bundles, (output) => resumed.push(output));
			return resumed;
		}
	}

	private async execute(module, bundles) {
		const { name } = module.metadata.designer;
		const fault = [this.steps.push(name), name].includes(this.fault?.step) && this.fault.kind;
		if (fault === 'crash') throw new Stop('crashed');
		if (fault === 'error before') throw new MakeError('Injected error');
		const input = this.fill(module.mapper, bundles);
		const outputs = await definitionOf(module).run(input, module.parameters, this.world);
		if (fault === 'error after') throw new MakeError('Injected error');
		return outputs;
	}
}

/** `fault.step` is a count or a module's name. `fault.kind` is `crash`, `error before` or `error after`. */
export async function runBlueprint(blueprint, world, fault = undefined) {
	checkBlueprint(blueprint);
	const run = new Run(world, fault);
	try {
		await run.flow(blueprint.flow, {});
		return { steps: run.steps };
	} catch (error) {
		if (error instanceof Stop) return { steps: run.steps };
		if (error instanceof MakeError) return { steps: run.steps, error: error.message };
		throw error;
	}
}
