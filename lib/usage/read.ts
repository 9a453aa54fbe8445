import { isObject, type Json } from '../collections';
import { BillingError } from '../errors';
import { isBlank } from '../tables';
import { withGrowthFolded } from './distinct';
import { fieldsOf } from './header';
import { Allowance } from './limits';
import type { ReadOptions } from './options';
import { readPart } from './read-part';
import { detectShape } from './shapes';
import { record } from './shapes/record';
import { matchSpans, withWarning, WRAPPER_LEFT_OUT } from './spans/match';
import { isSpan, isWrapper } from './spans/note';
import type { CustomerLink, RejectedUsage, Usage } from './types';
import { unpack } from './unpack';
import { isEmptyBody } from './unpack/empty';
import { withFiles } from './unpack/files';
import { gunzip, isGzip } from './unpack/gzip';
import { applyNote } from './unpack/notes';
import { type Context, isKnown, type Part } from './unpack/part';

export type { ReadOptions };

export interface ReadResult {
	usage: Usage[];
	rejected: RejectedUsage[];
	/** Bodies that were left out: failed, answered from a gateway's cache, or not model calls. */
	skipped: number;
	links: CustomerLink[];
	/** Warnings about tokens that were left out. */
	notices?: string[];
}

/** Counts that the user mapped or typed in make the input a usage record. */
function mappedPart(input: unknown, fields: Json, context: Context): Part | undefined {
	const amounts = Object.entries(fields).filter(([name]) => name.endsWith('_tokens'));
	if (amounts.every(([, count]) => isBlank(count))) return undefined;
	const own = isObject(input) ? input : {};
	// A reply's own counts are then not read. Those that are not mapped are blank, which is warned of.
	const unmapped = (detectShape(own) ?? record) !== record && {
		input_tokens: '',
		output_tokens: '',
	};
	const value = { ...unmapped, ...own, ...Object.fromEntries(amounts) };
	return { value, context, shape: record };
}

/** An empty item may still have files, or counts that are typed in. */
const isEmpty = (input: unknown, { loadFiles, fields = {} }: ReadOptions) =>
	!loadFiles && Object.keys(fields).length === 0 && isEmptyBody(input);

async function partsOf(input: unknown, context: Context, options: ReadOptions) {
	const mapped = mappedPart(input, options.fields ?? {}, context);
	if (mapped) return [applyNote(mapped)];
	const partsIn = (value: unknown) => unpack({ value, context }, options);
	if (!options.loadFiles) return partsIn(input);
	const parts = [...partsIn(input)];
	const holdsUsage = parts.some((part) => isKnown(part) && !part.fault);
	const again = await withFiles(input, holdsUsage, options.loadFiles);
	return again ? partsIn(again) : parts;
}

async function readParts(
	parts: Iterable<Part>,
	options: ReadOptions,
	result: ReadResult,
	isUnzipped = false,
) {
	for (let part of parts) {
		const { value, context, link } = part;
		if (isGzip(value) && !isUnzipped) {
			const content = await gunzip(value);
			if (content instanceof BillingError) part = { ...part, fault: content };
			else {
				await readParts(unpack({ value: content, context }, options), options, result, true);
				continue;
			}
		}
		const read = part.plain ? [part.plain] : await readPart(part, options);
		if (link) result.links.push(link);
		else if (read.length === 0) result.skipped += 1;
		for (const one of read) {
			if ('status' in one) result.rejected.push(one);
			else result.usage.push(one);
		}
		context.allowance.checkRecords(result.usage.length);
		context.allowance.checkRejects(result.rejected.length, result.rejected[0]?.reason);
	}
}

/** Leaves out the spans whose tokens are on others. What is in doubt goes to a caller that knows more. */
function withSpansMatched(read: ReadResult, { matchesSpans }: ReadOptions): ReadResult {
	if (!read.usage.some((one) => isSpan(one) || isWrapper(one))) return read;
	const verdicts = matchSpans(read.usage);
	const notices = new Set<string>();
	const usage = read.usage.flatMap((one) => {
		const verdict = verdicts.get(one);
		const { isRepeat, warning } = verdict ?? {};
		if (isRepeat && !warning) return [];
		if (verdict && matchesSpans) return one;
		if (!isRepeat && !isWrapper(one)) return withWarning(one, warning);
		notices.add((isRepeat && warning) || WRAPPER_LEFT_OUT);
		return [];
	});
	const skipped = read.skipped + read.usage.length - usage.length;
	return { ...read, usage, skipped, ...(notices.size > 0 && { notices: [...notices] }) };
}

/**
 * Reads any one input: a record, a provider's reply, a stream, a list, an envelope, text or a file.
 * Whatever cannot be read comes back as rejected. Of repeated ids, only a message that grew is folded here.
 */
export async function readUsage(input: unknown, options: ReadOptions): Promise<ReadResult> {
	const { defaults = {}, fields = {}, shape: shapeName } = options;
	const allowance = new Allowance(options.maxRecords, options.maxRejects);
	const context = {
		defaults: fieldsOf(defaults),
		overrides: fieldsOf(fields),
		shapeName,
		allowance,
	};
	const result: ReadResult = { usage: [], rejected: [], skipped: 0, links: [] };
	if (!options.rejectEmpty && isEmpty(input, options)) return result;
	await readParts(await partsOf(input, context, options), options, result);
	return withSpansMatched({ ...result, usage: withGrowthFolded(result.usage) }, options);
}
