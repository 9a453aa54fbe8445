// released.json lists what saved workflows and callers rely on. Add to it, and never take from it.
import { readWorkflow, shippedNames } from '../dev/workflows/files';
import { n8n } from '../package.json';
import released from './released.json';

/** One line for each parameter with its default, and one for each choice that it offers. */
const linesOf = (properties, prefix) =>
	properties.flatMap((property) => {
		const path = `${prefix}.${property.name}`;
		if (property.type === 'notice') return [];
		if (property.values) return linesOf(property.values, path);
		if (/collection$/i.test(property.type)) return linesOf(property.options, path);
		const choices = (property.options ?? []).map(({ value }) => `${path} offers ${value}`);
		return [`${path} = ${JSON.stringify(property.default)}`, ...choices];
	});

async function surface() {
	const lines = [];
	for (const file of [...n8n.nodes, ...n8n.credentials]) {
		const [Type] = Object.values(await import(file.replace(/^dist/, '..').replace(/\.js$/, '')));
		const type = new Type();
		const { name, properties } = type.description ?? type;
		lines.push(...linesOf(properties, name));
	}
	const webhooks = shippedNames()
		.flatMap((name) => readWorkflow(name).nodes)
		.filter(({ type }) => type.endsWith('.webhook'));
	return [
		...lines,
		...webhooks.map(({ parameters }) => `${parameters.httpMethod} ${parameters.path}`),
	];
}

test('every released parameter, default, choice and route is still there, and each new one is listed', async () => {
	expect([...new Set(await surface())].sort()).toEqual(released);
});
