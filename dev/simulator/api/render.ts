import type { Account } from '../account/account';
import { ParamError } from './errors';
import { type Fields, isFields } from './messages';

const MAX_EXPAND_DEPTH = 4;

function copy(account: Account, value: unknown, paths: string[][]): unknown {
	if (Array.isArray(value)) return value.map((item) => copy(account, item, paths));
	if (typeof value === 'string' && paths.length > 0) {
		const object = account.objects.get(value);
		if (!object) throw new ParamError(`This property cannot be expanded (${value}).`, 'expand');
		return copy(account, object, paths);
	}
	if (!isFields(value)) return value;
	if (!('object' in value) && paths.length === 0) return value;
	const { internal, onRequest, ...shown } = value as Fields & { onRequest?: Fields };
	for (const [name] of paths) {
		if (name === undefined || name in shown) continue;
		if (!onRequest || !(name in onRequest)) {
			throw new ParamError(`This property cannot be expanded (${name}).`, 'expand');
		}
		shown[name] = onRequest[name];
	}
	for (const [name, inner] of Object.entries(shown)) {
		const below = paths.filter(([first]) => first === name).map((path) => path.slice(1));
		shown[name] = copy(account, inner, below);
	}
	return shown;
}

/**
 * An object as a caller sees it. Its `internal` part is never shown, its `onRequest` fields only
 * when `expand` names them, and an id that `expand` names becomes its object.
 */
export function render(account: Account, object: object, expand: string[] = []): unknown {
	const paths = expand.map((path) => path.split('.'));
	if (paths.some((path) => path.length > MAX_EXPAND_DEPTH)) {
		throw new ParamError(`You cannot expand more than ${MAX_EXPAND_DEPTH} levels.`, 'expand');
	}
	return copy(account, object, paths);
}
