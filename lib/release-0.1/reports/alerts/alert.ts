import type { Json } from '../../../collections';
import { badField } from '../../../errors';
import { parseDecimal } from '../../../tables';

/** Something to tell the operator. It is told once for each key, and again at a higher level. */
export interface Alert {
	key: string;
	/** Plain text. */
	text: string;
	level?: number;
	/** Set for a lasting condition, which is told again after so long. */
	repeat_after_hours?: number;
}

export function readAlert(item: Json): Alert {
	const text = (field: string) => {
		const value = item[field];
		if (typeof value === 'string' && value.trim()) return value;
		throw badField(field, value, 'is not text', 'Give each alert a key and a text.');
	};
	const number = (field: string) =>
		item[field] == null ? undefined : parseDecimal(item[field], field).toNumber();
	return {
		key: text('key'),
		text: text('text'),
		level: number('level'),
		repeat_after_hours: number('repeat_after_hours'),
	};
}
