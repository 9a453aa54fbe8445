import { joinId } from './ids';
import { isQuantity, type Usage } from './types';

/** The `parent_id` of a span that has none above it. */
export const ROOT = 'root';

/** The `response_id` of an agent that may be in the sender's process, and sum any call of its trace. */
export const ANY_REPLY = '*';

export interface OverlapKeys {
	/** To be remembered along with the record's id, whether it is billed or dropped. */
	leaves: string[];
	/** If an earlier record left one of these, the call is billed already. */
	yieldsTo: string[];
}

/**
 * How to tell that a span reports the same call as one with another id, which may have come in
 * another export: one is directly above the other, or both name the same reply.
 */
export function overlapKeys(usage: Usage, customer: string): OverlapKeys | undefined {
	if (isQuantity(usage)) return undefined;
	const { id, parent_id, response_id, output_tokens } = usage;
	if (id === undefined || (parent_id ?? response_id) === undefined) return undefined;
	const isAgent = response_id === ANY_REPLY;
	const inTrace = `calls ${id.split('|', 1)[0]}`;
	const reply =
		response_id && !isAgent ? [`reply ${joinId([customer, response_id, `${output_tokens}`])}`] : [];
	const parents = parent_id && parent_id !== ROOT ? [parent_id] : [];
	return {
		leaves: [
			`span ${id}`,
			...parents.map((parent) => `above ${parent}`),
			...reply,
			...(isAgent || parents.length === 0 ? [] : [inTrace]),
		],
		yieldsTo: [
			`above ${id}`,
			...parents.map((parent) => `span ${parent}`),
			...reply,
			...(isAgent ? [inTrace] : []),
		],
	};
}
