import { known, Unknown } from './errors';
import { FUNCTIONS, isEmpty, KEYWORDS, toText } from './functions';
import { parseTemplate } from './parse';

/** Every argument is evaluated, even by `if`, so that no formula counts on being skipped. */
function valueOf(node, scope) {
	if ('value' in node) return node.value;
	if (node.keyword) return known(KEYWORDS, node.keyword, 'keyword')(scope.now());
	if (node.call) {
		const args = node.args.map((arg) => valueOf(arg, scope));
		return known(FUNCTIONS, node.call, 'function')(...args);
	}
	if (!(node.module in scope.bundles)) throw new Unknown(`Module ${node.module} is out of reach`);
	return node.path.reduce((value, step) => value?.[step], scope.bundles[node.module]);
}

/** Fills every template in a mapper. A formula alone keeps its type; beside others it is text. */
export function evaluate(mapped, scope) {
	if (Array.isArray(mapped)) return mapped.map((one) => evaluate(one, scope));
	if (typeof mapped === 'object' && mapped !== null) {
		return Object.fromEntries(
			Object.entries(mapped).map(([name, one]) => [name, evaluate(one, scope)]),
		);
	}
	if (typeof mapped !== 'string') return mapped;
	const values = parseTemplate(mapped).map((node) => valueOf(node, scope));
	return values.length === 1 ? values[0] : values.map(toText).join('');
}

const numeric = (compare) => (a, b) => !isEmpty(a) && compare(Number(a), Number(b));
const sameLetters = (a, b) => toText(a).toLowerCase() === toText(b).toLowerCase();

export const OPERATORS = {
	'boolean:equal': (a, b) => String(a) === b,
	'text:equal': (a, b) => toText(a) === b,
	'text:notequal': (a, b) => toText(a) !== b,
	'text:equal:ci': sameLetters,
	'text:notequal:ci': (a, b) => !sameLetters(a, b),
	'text:notpattern': (a, b) => !new RegExp(b).test(toText(a)),
	'number:equal': numeric((a, b) => a === b),
	'number:less': numeric((a, b) => a < b),
	'number:lessorequal': numeric((a, b) => a <= b),
	'number:greater': numeric((a, b) => a > b),
};

/** A search names a record's field in `a`, and passes `read` to get its value. */
export const holds = (groups, read = (a) => a) =>
	groups.some((group) => group.every(({ a, o, b }) => known(OPERATORS, o, 'operator')(read(a), b)));
