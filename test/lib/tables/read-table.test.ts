import fc from 'fast-check';
import {
	normaliseHeader,
	normaliseKeys,
	readItems,
	readTable,
	writeCsv,
} from '../../../lib/tables';

const CLEAN = 'model,cost\ncafé,5 €\nb,2\n';
const ROWS = [
	{ model: 'café', cost: '5 €' },
	{ model: 'b', cost: '2' },
];
const isHeader = (names) => names.includes('model');
const valuesOf = (input, options = {}) => readTable(input, options).map(({ values }) => values);

test.each([
	['UTF-8', Buffer.from(CLEAN)],
	['a byte-order mark', Buffer.from(`\ufeff${CLEAN}`)],
	['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
	['big-endian UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16()],
	['UTF-16 without its mark', Buffer.from(CLEAN, 'utf16le')],
	['windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
	['semicolons', CLEAN.replaceAll(',', ';')],
	['tabs', CLEAN.replaceAll(',', '\t')],
	['mixed line ends', 'model,cost\r\ncafé,5 €\rb,2\n\x1a'],
	['a header in capitals', CLEAN.replace('model,cost', ' MODEL , Cost ')],
	['blank rows', '\n\nmodel,cost\n,\ncafé,5 €\n \nb,2\n\n'],
	['a title', `Costs;\n\n${CLEAN.replaceAll(',', ';')}`],
	['spaces before quotes', 'model, cost\ncafé, "5 €"\nb, "2"'],
	['a repeated header', 'model,cost\ncafé,5 €\nmodel,cost\nb,2'],
	['trailing delimiters', CLEAN.replaceAll('\n', ',,\n')],
	['Markdown', '```\n| model | cost |\n|---|---:|\n| café | 5 € |\n| b | 2 |\n```'],
])('a table with %s gives the clean rows', (_, input) => {
	expect(valuesOf(input)).toEqual(ROWS);
	expect(valuesOf(input, { isHeader })).toEqual(ROWS);
});

test('rows keep the numbers that a spreadsheet shows', () => {
	const rows = readTable('Costs, by model, in euros\n\nmodel;cost\na;1\n\nb;2', { isHeader });
	expect(rows.map(({ line }) => line)).toEqual([4, 6]);
});

test('another code page can be named', () => {
	const bytes = Buffer.from('model,cost\n\xe8,1', 'latin1');
	expect(valuesOf(bytes, { codePage: 'windows-1250' })[0].model).toBe('č');
	expect(() => readTable(bytes, { codePage: 'klingon' })).toThrow('code page');
});

test('a row that an unquoted decimal comma has split is refused, and the next is read', () => {
	const [split, next] = valuesOf('model,cost\na,0,16\nb,2');
	expect(split.message).toMatch('more cells than the header');
	expect(next).toEqual({ model: 'b', cost: '2' });
});

test('two columns of one name must agree', () => {
	expect(valuesOf('model,cost,Cost\na,1,2')[0].message).toMatch('Two columns are named "cost"');
});

test.each([
	[' \n', 'empty'],
	['a,b\n1,2', 'no header row'],
	['model,cost\na,1\n"b,2\nc,3', 'Row 3 has a quotation mark'],
	[Buffer.from('PK\x03\x04rest'), 'workbook'],
	[`model${',x'.repeat(500)}`, 'over 500 columns'],
	[`model\n${'\n'.repeat(2e6)}`, 'over 2000000 rows'],
	[new Uint8Array(51 * 1024 * 1024), 'larger than 50 MB'],
])('unreadable table %# is refused', (input, message) => {
	expect(() => readTable(input, { isHeader })).toThrow(message);
});

test.each([
	['Input Cost (per 1K)', 'input_cost_per_1k'],
	['\ufeffmodelId ', 'model_id'],
	['MODEL\u00a0ID', 'model_id'],
	['__proto__', 'proto'],
])('the header %j is %s', (header, name) => expect(normaliseHeader(header)).toBe(name));

test('items lose stray spaces, and keep their types', () => {
	expect(normaliseKeys({ 'Model ID': ' a\u200b', Cost: 1 })).toEqual({ model_id: 'a', cost: 1 });
});

test('a sheet with a title is read by the header below it', () => {
	const items = [
		{ row_number: 2, 'Our costs': '', col_2: '' },
		{ row_number: 3, 'Our costs': 'Model', col_2: 'Cost' },
		{ row_number: 4, 'Our costs': 'a', col_2: 1 },
		{ row_number: 5, 'Our costs': '', col_2: '' },
	];
	expect(readItems(items, isHeader)).toEqual([
		{ index: 2, values: { row_number: 4, model: 'a', cost: 1 } },
	]);
});

test.each([
	['=1+1', `"'=1+1"`],
	['@SUM(A1)', `"'@SUM(A1)"`],
	['-1+1', `"'-1+1"`],
	['=a\nb', `"'=a\nb"`],
	['-0.5', '-0.5'],
	['a,"b"', '"a,""b"""'],
])('the cell %j is written as %j', (model, written) => {
	expect(writeCsv(['model', 'tier'], [{ model, tier: null }])).toBe(`model,tier\n${written},\n`);
});

test('what is written is read back', () => {
	const cell = fc.stringMatching(/^[a=+@",;][a=+@",; \n]*[a",]$/);
	fc.assert(
		fc.property(fc.array(fc.record({ model: cell, cost: cell }), { minLength: 1 }), (rows) => {
			expect(valuesOf(writeCsv(['model', 'cost'], rows), { isHeader })).toEqual(rows);
		}),
	);
});

test('a row that cannot be read keeps its cells', () => {
	const [bad, good] = readTable('Model ID,cost\nm, 0,16\nn,1');
	expect(bad.cells).toEqual([
		['model_id', 'm'],
		['cost', '0'],
		['', '16'],
	]);
	expect(good).toEqual({ line: 3, values: { model_id: 'n', cost: '1' } });
});
