import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readWorkflow, render, shippedNames, workflowPath } from '../dev/workflows/files';

const names = shippedNames();
const isNote = (node) => node.type.endsWith('.stickyNote');

test('every n8n workflow file has a definition', () => {
	const files = readdirSync(dirname(workflowPath('any')), { recursive: true, encoding: 'utf8' })
		.map((file) => file.replaceAll('\\', '/'))
		.filter((file) => file.endsWith('.json') && !file.startsWith('make/'));
	expect(files.sort()).toEqual(names.map((name) => `${name}.json`).sort());
});

describe.each(names)('%s', (name) => {
	const { nodes, connections } = readWorkflow(name);

	test('is what `npm run workflows` writes', () => {
		expect(readFileSync(workflowPath(name), 'utf8')).toBe(render(name));
	});

	test('has no Code node, no storage node and no credential of anyone', () => {
		// Only a Postgres node can reach the ledger that the import reads.
		const banned =
			name === 'upgrade/import-postgres' ? /\.(code|dataTable)$/ : /\.(code|dataTable|postgres)$/;
		expect(nodes.filter(({ type }) => banned.test(type))).toEqual([]);
		const credentials = nodes.flatMap((node) => Object.values(node.credentials ?? {}));
		expect(credentials.filter(({ id }) => id !== null)).toEqual([]);
	});

	test('refers only to nodes that it has', () => {
		const text = JSON.stringify(
			nodes.filter((node) => !isNote(node)).map((node) => node.parameters),
		);
		const mentioned = [
			...[...text.matchAll(/\$\('([^']+)'\)|"\w+Node":"(?!=)([^"]+)"/g)].map(
				(match) => match[1] ?? match[2],
			),
			...Object.keys(connections),
			...Object.values(connections).flatMap((types) =>
				Object.values(types)
					.flat(2)
					.map(({ node }) => node),
			),
		];
		expect(nodes.map((node) => node.name)).toEqual(expect.arrayContaining(mentioned));
	});

	test('has no two nodes in one place', () => {
		const steps = nodes.filter((node) => !isNote(node));
		const touch = ({ position: [x, y] }, { position: [x2, y2] }) =>
			Math.abs(x - x2) < 128 && Math.abs(y - y2) < 128;
		const pairs = steps.flatMap((a, index) =>
			steps
				.slice(index + 1)
				.filter((b) => touch(a, b))
				.map((b) => [a.name, b.name]),
		);
		expect(pairs).toEqual([]);
	});
});

describe('the one workflow', () => {
	const { nodes, connections } = readWorkflow('hourly-metering');
	const named = (name) => nodes.find((node) => node.name === name);

	test('has at most 16 nodes, notes included', () => {
		expect(nodes.length).toBeLessThanOrEqual(16);
	});

	test('saves prices from its only manual trigger, through Compute prices at a markup of 2', () => {
		const manual = nodes.filter(({ type }) => type.endsWith('.manualTrigger'));
		expect(manual.map(({ name }) => connections[name].main[0][0].node)).toEqual(['Compute prices']);
		expect(named('Compute prices').parameters.globalMarkup).toBe(2);
	});

	test('fails a run only after its alerts are out, since n8n runs the higher branch first', () => {
		const [, [alerts], [problem]] = connections['Finish run'].main;
		expect(named(alerts.node).position[1]).toBeLessThan(named(problem.node).position[1]);
	});
});
