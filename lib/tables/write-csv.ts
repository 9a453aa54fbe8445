import Papa from 'papaparse';

type Cell = string | number | null | undefined;

/** What a spreadsheet would run as a formula. A plain negative number is not one. */
const FORMULA = /^(?!-\d+(?:\.\d+)?$)(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

/** CSV text with a header and a final line break. A cell that looks like a formula stays text. */
export function writeCsv<Column extends string>(
	columns: readonly Column[],
	rows: readonly Record<Column, Cell>[],
): string {
	const cells = rows.map((row) => columns.map((column) => row[column]));
	return `${Papa.unparse([[...columns], ...cells], { newline: '\n', escapeFormulae: FORMULA })}\n`;
}
