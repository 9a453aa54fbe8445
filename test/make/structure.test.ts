import { readFileSync } from 'node:fs';
import { MAKE_FILES } from '../../dev/make/files';
import { shipped } from './account';
import { allModules, checkBlueprint } from './evaluator/check';

const named = (blueprint, name) =>
	allModules(blueprint.flow).find(({ metadata }) => metadata.designer.name === name);

test('the shipped files are what their definitions give', () => {
	for (const { path, text } of MAKE_FILES) expect(readFileSync(path, 'utf8')).toBe(text);
});

describe.each(['usage-intake', 'hourly-metering'])('%s', (name) => {
	const blueprint = shipped(name);
	const modules = allModules(blueprint.flow);

	test("follows Make's structural rules", () => {
		expect(() => checkBlueprint(blueprint)).not.toThrow();
	});

	test('uses built-in modules only', () => {
		for (const { module } of modules) {
			expect(module).toMatch(/^(builtin|util|json|datastore|gateway|http):/);
		}
	});

	test('gives every module a name and a place of its own', () => {
		const places = modules.map(({ metadata: { designer } }) => `${designer.x},${designer.y}`);
		expect(new Set(places).size).toBe(modules.length);
		expect(modules.filter(({ metadata }) => !metadata.designer.name)).toEqual([]);
	});
});

test('hourly runs neither overlap nor wait as incomplete executions', () => {
	expect(shipped('hourly-metering').metadata.scenario).toMatchObject({
		sequential: true,
		dlq: false,
	});
});

test('webhook calls are not queued, so each gets its own answer', () => {
	expect(shipped('usage-intake').metadata).toMatchObject({
		instant: true,
		scenario: { sequential: false },
	});
});

describe('the check refuses', () => {
	const formula = (text) => (module) => (module.mapper.key = text);
	test.each([
		['a repeated id', (module) => (module.id = 1), /id is repeated/],
		['an unknown module', (module) => (module.module = 'slack:Post'), /module "slack:Post@1"/],
		['another version', (module) => (module.version = 2), /module "datastore:AddRecord@2"/],
		["an account's id", (module) => (module.parameters.datastore = 7), /wrong parameters/],
		['an unknown field', (module) => (module.mapper.ttl = 1), /wrong fields/],
		["an exporter's metadata", (module) => (module.metadata.restore = {}), /exporter/],
		['an unknown function', formula('{{escapeJSON(1.layout)}}'), /function "escapeJSON"/],
		['an unknown keyword', formula('{{today}}'), /keyword "today"/],
		['commas between arguments', formula('{{ifempty(1.layout, 0)}}'), /Cannot read/],
		['a reliance on precedence', formula('{{1 + 2 * 3}}'), /need parentheses/],
		['a module of another route', formula('{{3.key}}'), /3 is out of reach/],
		[
			'a module before an aggregator',
			(module, blueprint) => formula(`{{${named(blueprint, 'Find frozen rows').id}.key}}`)(module),
			/out of reach/,
		],
		[
			'a feeder that comes later',
			(module, blueprint) => (named(blueprint, 'Count them').parameters.feeder = module.id),
			/no feeder before it/,
		],
		[
			'an unknown operator',
			(module) => (module.filter = { conditions: [[{ a: '', o: 'text:like' }]] }),
			/operator "text:like"/,
		],
		['a filter on the first module', (_, { flow }) => (flow[0].filter = {}), /first module/],
	])('%s', (_, spoil, message) => {
		const blueprint = shipped('hourly-metering');
		spoil(named(blueprint, 'Store the event'), blueprint);
		expect(() => checkBlueprint(blueprint)).toThrow(message);
	});
});
