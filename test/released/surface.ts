import { n8n } from '../../package.json';

const isIn = (version, { displayOptions }) =>
	(displayOptions?.show?.['@version']?.includes(version) ?? true) &&
	!displayOptions?.hide?.['@version']?.includes(version);

/** One line for each parameter with its default, and one for each choice that it offers. */
const linesOf = (properties, prefix, version) =>
	properties.flatMap((property) => {
		const path = `${prefix}.${property.name}`;
		if (property.type === 'notice' || !isIn(version, property)) return [];
		if (property.values) return linesOf(property.values, path, version);
		if (/collection$/i.test(property.type)) return linesOf(property.options, path, version);
		const choices = (property.options ?? []).map(({ value }) => `${path} offers ${value}`);
		return [`${path} = ${JSON.stringify(property.default)}`, ...choices];
	});

/** What a saved node of this version, or a saved credential, can rely on. */
export async function surfaceOf(version) {
	const lines = [];
	for (const file of [...n8n.nodes, ...n8n.credentials]) {
		const path = file.replace(/^dist/, '../..').replace(/\.js$/, '');
		const [Type] = Object.values(await import(path));
		const type = new Type();
		const { name, properties } =
			type.nodeVersions?.[version]?.description ?? type.description ?? type;
		lines.push(...linesOf(properties, name, version));
	}
	return [...new Set(lines)].sort();
}
