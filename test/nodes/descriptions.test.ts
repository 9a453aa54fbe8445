import { n8n } from '../../package.json';

// The editor hides a field whose every choice shows a credential, and sets it when one is made.
test.each(n8n.nodes)('no field of %s looks like a choice of sign-in method', async (file) => {
	const [Node] = Object.values(await import(file.replace(/^dist/, '../..').replace(/\.js$/, '')));
	const { credentials = [], properties } = new Node().description;
	const shownFor = (name) => credentials.flatMap((one) => one.displayOptions?.show?.[name] ?? []);
	const hidden = properties.filter(
		({ name, options = [] }) =>
			shownFor(name).length > 0 && options.every(({ value }) => shownFor(name).includes(value)),
	);
	expect(hidden.map(({ name }) => name)).toEqual([]);
});
