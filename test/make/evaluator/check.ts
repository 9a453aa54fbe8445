// Make's structural rules, and that the evaluator knows all that a blueprint uses, run or not.
import { known, Unknown } from './errors';
import { OPERATORS } from './formulas';
import { FUNCTIONS, KEYWORDS } from './functions';
import { MODULES } from './modules';
import { parseTemplate } from './parse';

const MODULE_KEYS = 'id module version parameters mapper metadata filter flags onerror routes';
const DIRECTIVES = ['builtin:Resume', 'builtin:Commit'];

export const definitionOf = ({ module, version }) =>
	known(MODULES, `${module}@${version}`, 'module');

export const allModules = (flow) =>
	flow.flatMap((module) => [
		module,
		...allModules(module.onerror ?? []),
		...(module.routes ?? []).flatMap((route) => allModules(route.flow)),
	]);

function insist(condition, message) {
	if (!condition) throw new Unknown(message);
}

const sameNames = (object, names = []) =>
	String(Object.keys(object ?? {}).sort()) === String([...names].sort());

const templatesIn = (value) =>
	typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(templatesIn);

function checkFormula(node, reachable) {
	if (node.keyword) known(KEYWORDS, node.keyword, 'keyword');
	if (node.call) known(FUNCTIONS, node.call, 'function');
	if (node.path) insist(reachable.includes(node.module), `Module ${node.module} is out of reach`);
	for (const arg of node.args ?? []) checkFormula(arg, reachable);
}

/** The lists of fields hold no webhook, data store or key: those ids belong to one account. */
function checkFields(module) {
	const { id, mapper, parameters, metadata, filter, flags = {} } = module;
	const { fixed = {}, anyFields, ...wanted } = definitionOf(module);
	const within = (object, names) => Object.keys(object).every((key) => names.includes(key));
	insist(within(module, MODULE_KEYS.split(' ')), `Module ${id} has an unknown key`);
	insist(within(flags, ['groupBy', 'stopIfEmpty']), `Module ${id} has an unknown flag`);
	insist(sameNames(parameters, wanted.parameters), `Module ${id} has the wrong parameters`);
	insist(
		anyFields || sameNames(mapper, [...(wanted.mapper ?? []), ...Object.keys(fixed)]),
		`Module ${id} has the wrong fields`,
	);
	for (const [name, value] of Object.entries(fixed)) {
		insist(mapper[name] === value, `Module ${id} has a ${name} that is not modelled`);
	}
	insist(sameNames(metadata, ['designer']), `Module ${id} has an exporter's metadata`);
	for (const { o } of [...(filter?.conditions ?? []), ...(mapper?.filter ?? [])].flat()) {
		known(OPERATORS, o, 'operator');
	}
}

function checkFlow(flow, outer) {
	insist(flow.length > 0, 'A route is empty');
	let reachable = outer;
	for (const module of flow) {
		const { id, mapper, filter, flags, parameters, routes, onerror } = module;
		checkFields(module);
		for (const node of templatesIn([mapper, filter, flags]).flatMap(parseTemplate)) {
			checkFormula(node, reachable);
		}
		if (onerror) {
			insist(DIRECTIVES.includes(onerror.at(-1).module), `Module ${id}'s handler has no directive`);
			checkFlow(onerror, reachable);
		}
		if (module.module === 'builtin:BasicRouter') {
			insist(mapper === null && !filter && module === flow.at(-1), `Router ${id} is misplaced`);
			for (const route of routes) checkFlow(route.flow, reachable);
		}
		if (module.module === 'builtin:BasicAggregator') {
			const at = reachable.indexOf(parameters.feeder);
			insist(
				at >= outer.length && !filter,
				`Aggregator ${id} has no feeder before it, or a filter`,
			);
			// What lies between a feeder and its aggregator cannot be read afterwards.
			reachable = reachable.slice(0, at);
		}
		reachable = [...reachable, id];
	}
}

export function checkBlueprint(blueprint) {
	const { flow, metadata } = blueprint;
	insist(sameNames(blueprint, ['name', 'flow', 'metadata']), 'The root has the wrong keys');
	insist(metadata.version === 1 && metadata.designer.orphans.length === 0, 'Wrong metadata');
	insist(metadata.scenario.autoCommit, 'Transactions are not modelled');
	insist(!flow[0].filter, 'The first module has a filter');
	const ids = allModules(flow).map(({ id }) => id);
	insist(
		ids.every((id, at) => Number.isInteger(id) && id > 0 && ids.indexOf(id) === at),
		'An id is repeated',
	);
	checkFlow(flow, []);
}
