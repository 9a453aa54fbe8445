import { ParamError } from './errors';
import { type Fields, isFields } from './messages';

const MAX_EXPAND_DEPTH = 4;

type Find = (id: string) => object | undefined;

const cannotExpand = (name: string) =>
	new ParamError(`This property cannot be expanded (${name}).`, 'expand');

function copyFields(find: Find, value: Fields, paths: string[][]): Fields {
	const { internal, onRequest, ...shown } = value as Fields & { onRequest?: Fields };
	const below = (name: string) =>
		paths.filter(([first]) => first === name).map((path) => path.slice(1));
	for (const [name, inner] of Object.entries(shown)) {
		// These two hold the caller's own keys.
		if (name !== 'metadata' && name !== 'payload') shown[name] = copy(find, inner, below(name));
	}
	for (const [name] of paths) {
		if (name === undefined || name in shown) continue;
		if (!onRequest || !(name in onRequest)) throw cannotExpand(name);
		shown[name] = onRequest[name];
	}
	return shown;
}

function copy(find: Find, value: unknown, paths: string[][]): unknown {
	if (Array.isArray(value)) return value.map((item) => copy(find, item, paths));
	if (typeof value === 'string' && paths.length > 0) {
		const object = find(value);
		if (!object) throw cannotExpand(value);
		return copy(find, object, paths);
	}
	return isFields(value) ? copyFields(find, value, paths) : value;
}

/**
 * An object as a caller sees it. Its `internal` part is never shown, its `onRequest` fields only
 * when `expand` names them, and an id that `expand` names becomes its object.
 */
export function render(
	object: object,
	expand: string[] = [],
	find: Find = () => undefined,
): unknown {
	// A v2 list takes its paths from each entry, and a v1 list from `data`.
	const paths = expand.map((path) =>
		('next_page_url' in object ? `data.${path}` : path).split('.'),
	);
	if (paths.some((path) => path.length > MAX_EXPAND_DEPTH)) {
		throw new ParamError(`You cannot expand more than ${MAX_EXPAND_DEPTH} levels.`, 'expand');
	}
	return copy(find, object, paths);
}
