export interface Finding {
	check: 'key' | 'permissions' | 'meters' | 'prices' | 'customers' | 'by_hand';
	/** A `problem` loses or misbills money. `manual` is something that the API cannot show. */
	status: 'problem' | 'warning' | 'manual' | 'ok';
	finding: string;
	fix: string;
}

export const finding = (
	check: Finding['check'],
	status: Finding['status'],
	text: string,
	fix = '',
): Finding => ({
	status,
	finding: text,
	fix,
	check,
});

/** A check that found nothing says so. */
export const orOk = (findings: Finding[], check: Finding['check'], text: string): Finding[] =>
	findings.length > 0 ? findings : [finding(check, 'ok', text)];
