import { isObject, type Json } from '../../collections';
import type { BillingError } from '../../errors';
import type { Part } from './part';

/** What only its neighbours show of a row or a log's line. */
export interface Note {
	leftOut?: boolean;
	/** These two hold unless a time is given from outside, such as by a mapped field. */
	untimed?: BillingError;
	untimedWarning?: string;
	warnings?: string[];
	columns?: ReadonlyMap<string, string>;
}

/** A symbol, so that no input can bring a note of its own. */
const NOTE = Symbol('note');

type Noted = Json & { [NOTE]?: Note };

export const noted = (row: Noted, note: Note): Json => ({
	...row,
	[NOTE]: { ...row[NOTE], ...note },
});

/** The part as its value's note has it. */
export function applyNote(part: Part): Part {
	if (!isObject(part.value) || !(NOTE in part.value)) return part;
	const { [NOTE]: note = {}, ...value } = part.value as Noted;
	const { leftOut, warnings = [], columns = part.context.columns } = note;
	const { untimed, untimedWarning } = part.context.overrides.timestamp === undefined ? note : {};
	const context = { ...part.context, warnings: warnings.concat(untimedWarning ?? []), columns };
	const fault = part.fault ?? untimed;
	return { ...part, value, context, leftOut, fault };
}
