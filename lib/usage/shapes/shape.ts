import type { Json } from '../../collections';
import type { Condition } from '../conditions';
import type { Paths } from '../path';

/**
 * Where a source's usage object holds its counts. `a + b` is a sum, `$.` starts at the body, and
 * of several alternatives the first that is not zero counts.
 */
export interface CountPaths {
	input: Paths;
	output?: Paths;
	/** Already counted in `input`. */
	inside?: { cache?: Paths; cacheWrite?: Paths };
	/** Additional to `input` and `output`. */
	beside?: { input?: Paths; output?: Paths; cache?: Paths; cacheWrite?: Paths };
	/** Inside `output`, unless the total shows that it is not. */
	reasoning?: Paths;
	total?: Paths;
	cacheWrite1h?: Paths;
	audio?: MediumPaths;
	image?: MediumPaths;
	video?: MediumPaths;
}

/** The tokens of one medium. `input` counts the cached ones too, and `uncachedInput` does not. */
interface MediumPaths {
	input?: Paths;
	uncachedInput?: Paths;
	cache?: Paths;
	output?: Paths;
}

/** How one provider, gateway or framework reports usage. Paths start at the body. */
export interface Shape {
	/** Saved in users' workflows and URLs, so it never changes. */
	name: string;
	label: string;
	/** Where the usage object may be. A blank path is the body itself. */
	roots: readonly string[];
	counts: CountPaths;
	/** The body has this shape if its usage object has one of these. By default: input or output. */
	marks?: Paths;
	/** What the body must satisfy as well. */
	when?: Condition;
	/** The body has this shape even without counts, as the log of a failed request has none. */
	evenWithoutCounts?: Condition;

	id?: Paths;
	/** For ids that are not unique by themselves: the fields that make them so. */
	idScope?: readonly Paths[];
	/** For a report: the fields that, with the time, tell one bucket from another. */
	bucket?: readonly string[];
	/** For those of them that are written in several ways: the spelling that goes into the id. */
	spelling?: Record<string, (row: Json) => string | undefined>;
	model?: Paths;
	timestamp?: Paths;
	/** Its times are in UTC, although they do not say so. */
	isUtc?: boolean;
	customer?: Paths;

	/** Who serves every request of this shape. */
	host?: string;
	/** Where a gateway states the request's cost in USD. */
	costUsd?: Paths;

	/** A missing input count means zero, and is no cause for a warning. */
	omitsZeros?: boolean;
	/** It writes zeros where it did not get the provider's counts, as for a stream that it could not read. */
	zeroMayBeMissing?: boolean;
	/** Without a total to go by, reasoning is additional. */
	reasoningBeside?: boolean;
	/** Its total may leave out the cache that it reports beside the input. */
	totalMayOmitCache?: boolean;
	/** Senders disagree on whether its input includes the cache, so one that cannot is no surprise. */
	cacheMayBeBeside?: boolean;
	/** The paths of counts that repeat others or are not billed, and so are no cause for a warning. */
	ignored?: RegExp;
	/** Where the usage object has other fields too: the names of those that are counts. */
	countNames?: RegExp;
	/** Where the provider's own usage object is passed on, whose counts are checked too. */
	innerUsage?: string;
	/** What else to warn of in a body of this shape. */
	doubts?: ReadonlyArray<{ when: Condition; warning: string }>;
	/** Further usage objects in one reply, each of which may name its own model. */
	extras?: (usage: Json) => Json[];
	/** Why counts of this shape cannot be trusted, and what to do. */
	refusal?: { when: Condition; message: string; fix: string };

	estimated?: Condition;
	/** The same id may come again with larger counts. */
	cumulative?: Condition;
	summed?: Condition;
	batchApi?: Condition;
	/** Unknown where it gives nothing. */
	longContext?: (body: Json) => boolean | undefined;
	/** Beside the usual marks of failure, such as an error in `status`. */
	failed?: Condition;
	/** A gateway answered from its own cache, and the provider was not called. */
	cacheHit?: Condition;
}

/** Most replies hold counts under `usage`. A flat export holds that object's fields alone. */
export const USAGE_OR_FLAT = ['usage', ''];
