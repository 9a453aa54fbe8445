import type { Json } from '../collections';
import type { Decimal } from '../decimal';
import type { Fields } from './header';

/** How to meter something other than tokens from a CloudEvent's data. */
export interface QuantityRule {
	/** It stands where a model would, in the price table too. */
	name: string;
	/** Empty for events of every type. */
	eventTypes: string[];
	/** The value is the product of these. */
	fields: string[];
	divisor: Decimal;
	groupBy: string[];
	/** The field of a pod's request. Where it is zero or absent, the pod used none. */
	resource?: string;
}

export interface ReadOptions {
	/** The time of usage that names none. */
	now: number;
	/** Marks usage that was given `now` as `untimed`. */
	markUntimed?: boolean;
	/** Beyond either, the whole input is refused with `TooMuchInput`. */
	maxRecords?: number;
	maxRejects?: number;
	/** The caller matches spans with those of other inputs, so a span that may sum them is kept. */
	matchesSpans?: boolean;
	/** For usage that has no such field. */
	defaults?: Fields;
	/** These replace the input's own. With a token count among them, the input is a usage record. */
	fields?: Json;
	/** For times that name no zone. The default is UTC. */
	zone?: string;
	/** The name of a shape, in place of recognising it. */
	shape?: string;
	/** For a node's item: an empty one is then missing usage, and not a call with nothing in it. */
	rejectEmpty?: boolean;
	rejectEstimates?: boolean;
	billFailed?: boolean;
	billCacheHits?: boolean;
	quantities?: QuantityRule[];
	/** Files that came with the input. They are loaded only if the input itself holds no usage. */
	loadFiles?: () => Promise<Uint8Array[]>;
}
