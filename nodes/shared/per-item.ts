import type { IExecuteFunctions } from 'n8n-workflow';

/** Reads once, unless one of the named parameters holds an expression and so can differ by item. */
export function perItem<T>(
	context: IExecuteFunctions,
	names: string[],
	read: (index: number) => T,
) {
	const { parameters } = context.getNode();
	if (/[:[,]"=/.test(JSON.stringify(names.map((name) => parameters[name])))) return read;
	const constant = read(0);
	return () => constant;
}
