// Make's formula language. A template is text with {{formulas}} in it.
import { Unknown } from './errors';

const NAME = '(?:[A-Za-z_]\\w*|`[^`]+`)';
const TOKEN = new RegExp(
	[
		'(?<text>"[^"\\\\]*")',
		`(?<reference>(?:\\d+|\`\\d+\`)(?:\\.${NAME}|\\[\\d+\\])+|\`\\d+\`)`,
		'(?<number>\\d+)',
		'(?<name>[A-Za-z]\\w*)',
		'(?<mark>[-+*/<>=;()])',
		' +',
	].join('|'),
	'y',
);

function tokenize(formula) {
	const tokens = [];
	for (TOKEN.lastIndex = 0; TOKEN.lastIndex < formula.length;) {
		const rest = formula.slice(TOKEN.lastIndex);
		const match = TOKEN.exec(formula);
		if (!match) throw new Unknown(`Cannot read "${rest}" in {{${formula}}}`);
		const [kind, text] = Object.entries(match.groups).find(([, found]) => found) ?? [];
		if (kind) tokens.push({ kind, text });
	}
	return tokens;
}

function parseFormula(formula) {
	const tokens = tokenize(formula);
	const refuse = (why) => {
		throw new Unknown(`${why} in {{${formula}}}`);
	};
	const take = (mark) => tokens[0]?.text === mark && tokens.shift();
	const close = (node) => (take(')') ? node : refuse('A ")" is missing'));

	function operand() {
		if (take('(')) return close(expression());
		const { kind, text } = tokens.shift() ?? refuse('A value is missing');
		if (kind === 'text') return { value: text.slice(1, -1) };
		if (kind === 'number') return { value: Number(text) };
		if (kind === 'reference') {
			const [module, ...path] = text.match(/`[^`]+`|\[\d+\]|\w+/g);
			const steps = path.map((step) =>
				step.startsWith('[') ? Number(step.slice(1, -1)) - 1 : step.replaceAll('`', ''),
			);
			return { module: Number(module.replaceAll('`', '')), path: steps };
		}
		if (kind !== 'name') refuse(`"${text}" is out of place`);
		if (!take('(')) return { keyword: text };
		const args = [expression()];
		while (take(';')) args.push(expression());
		return close({ call: text, args });
	}

	// Make does not document its operators' precedence, so the blueprints may not lean on it.
	function expression() {
		let node = operand();
		const operator = tokens[0]?.text;
		while (/^[-+*/<>=]$/.test(tokens[0]?.text)) {
			if (!take(operator)) refuse('Different operators need parentheses');
			node = { call: operator, args: [node, operand()] };
		}
		return node;
	}

	const tree = expression();
	return tokens.length === 0 ? tree : refuse(`"${tokens[0].text}" is left over`);
}

const parsed = new Map();

/** Gives nodes of four kinds: `{value}`, `{keyword}`, `{module, path}` and `{call, args}`. */
export function parseTemplate(template) {
	if (!parsed.has(template)) {
		const nodes = template.split(/\{\{(.*?)\}\}/).flatMap((piece, index) => {
			if (index % 2 === 1) return [parseFormula(piece)];
			if (/\{\{|\}\}/.test(piece)) throw new Unknown(`Stray braces in ${template}`);
			return piece ? [{ value: piece }] : [];
		});
		parsed.set(template, nodes);
	}
	return parsed.get(template);
}
