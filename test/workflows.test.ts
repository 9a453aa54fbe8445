import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readWorkflow, render, shippedNames, workflowPath } from '../dev/workflows/files';
import { INBOX, RECEIPTS } from '../lib/ledger/tables';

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

	test('has no Code node and no credential', () => {
		expect(nodes.filter((node) => node.type.endsWith('.code') || node.credentials)).toEqual([]);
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

test("no table's name contains another's, because n8n matches names as substrings", () => {
	const all = names.flatMap((name) =>
		readWorkflow(name).nodes.map((node) => node.parameters.tableName),
	);
	const tables = [...new Set(all.filter(Boolean))];
	expect(tables.filter((a) => tables.some((b) => a !== b && b.includes(a)))).toEqual([]);
	expect(tables).toContain('billing_inbox');
});

test.each([INBOX, RECEIPTS])(
	'PostgreSQL gives $name the columns of the Data Table',
	({ name, columns }) => {
		const schema = readFileSync(`${dirname(workflowPath('postgres/any'))}/schema.sql`, 'utf8');
		const body = new RegExp(`EXISTS ${name} \\(([^;]+)\\);`).exec(schema)[1];
		expect(body.match(/(?<=^\t+"?)\w+/gm)).toEqual(['id', ...Object.keys(columns)]);
	},
);
