import { writeCsv } from '../../tables';
import type { Statement } from './statement';

const COLUMNS = ['day', 'model', 'token_type', 'quantity', 'amount', 'currency', 'note'] as const;

export const LINE_PARTS = [
	['free', 'Included and free usage'],
	['other_invoices', 'Corrections, and usage moved between invoices'],
	['rounding', 'Rounding'],
] as const;

/** Its amounts add up to the invoice's line. */
export function statementCsv({ usage, invoice_line: line, currency }: Statement): string {
	const blank = { day: '', model: '', token_type: '', quantity: '' };
	const parts = LINE_PARTS.flatMap(([part, note]) =>
		line && line[part] !== '0' ? { ...blank, amount: line[part], note } : [],
	);
	const rows = [...usage.map((row) => ({ ...row, note: '' })), ...parts];
	return writeCsv(
		COLUMNS,
		rows.map((row) => ({ ...row, currency })),
	);
}
