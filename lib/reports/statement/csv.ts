import { writeCsv } from '../../tables';
import type { Statement } from './statement';

const COLUMNS = ['day', 'model', 'token_type', 'quantity', 'amount', 'currency', 'note'] as const;

export const LINE_PARTS = {
	other_invoices: 'Corrections, and usage moved between invoices',
	rounding: 'Rounding',
} as const;

/** Its amounts add up to the invoice's line. */
export function statementCsv({ usage, invoice_line: line, currency }: Statement): string {
	const blank = { day: '', model: '', token_type: '', quantity: '' };
	const parts = (['other_invoices', 'rounding'] as const).flatMap((part) =>
		line && line[part] !== '0' ? { ...blank, amount: line[part], note: LINE_PARTS[part] } : [],
	);
	const rows = [...usage.map((row) => ({ ...row, note: '' })), ...parts];
	return writeCsv(
		COLUMNS,
		rows.map((row) => ({ ...row, currency })),
	);
}
