import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

const ROOT = join(__dirname, '..');

/** Each may import from those after it. The last stands for the files in lib/ itself. */
const ORDER = [
	'release-0.1',
	'reports',
	'ledger',
	'billing',
	'stripe',
	'pricing',
	'usage',
	'tables',
	'',
];

const files = ['lib', 'nodes', 'credentials'].flatMap((folder) =>
	readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
		.filter((file) => file.endsWith('.ts'))
		.map((file) => `${folder}/${file.replaceAll('\\', '/')}`),
);

/** Imports of types count too: they tie two files together for a reader just the same. */
const imports = new Map(
	files.map((file) => {
		const source = readFileSync(join(ROOT, file), 'utf8');
		const targets = [...source.matchAll(/(?:from |import ?\(?)'(\.[^']*)'/g)]
			.map(([, path]) => posix.join(posix.dirname(file), path))
			.flatMap(
				(path) => [`${path}.ts`, `${path}/index.ts`].find((one) => files.includes(one)) ?? [],
			);
		return [file, targets];
	}),
);

const inLib = files.filter((file) => file.startsWith('lib/'));
const rankOf = (file) => ORDER.indexOf(/^lib\/([^/]+)\//.exec(file)?.[1] ?? '');

function circlesIn(graph) {
	const circles = [];
	const done = new Set();
	const visit = (file, path) => {
		if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
		else if (!done.has(file)) {
			for (const next of graph.get(file)) visit(next, [...path, file]);
			done.add(file);
		}
	};
	for (const file of graph.keys()) visit(file, []);
	return circles;
}

test('every folder of lib/ has a place in the order', () => {
	expect(inLib.filter((file) => rankOf(file) < 0)).toEqual([]);
});

test('no import in lib/ runs back up the order', () => {
	const upward = inLib.flatMap((file) =>
		imports
			.get(file)
			.filter((target) => rankOf(target) < rankOf(file))
			.map((target) => `${file} > ${target}`),
	);
	expect(upward).toEqual([]);
});

test('no shipped files import each other in a circle', () => {
	expect(imports.get('lib/stripe/client.ts')).toContain('lib/stripe/http.ts');
	expect(circlesIn(new Map(Object.entries({ a: ['b'], b: ['a'] })))).toEqual(['a > b > a']);
	expect(circlesIn(imports)).toEqual([]);
});
