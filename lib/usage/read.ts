import { isObject, type Json } from '../collections';
import { isBlank } from '../tables';
import { fieldsOf } from './header';
import type { ReadOptions } from './options';
import { readPlainRecord } from './plain-record';
import { readPart } from './read-part';
import { detectShape } from './shapes';
import { record } from './shapes/record';
import type { RejectedUsage, Usage } from './types';
import { unpack } from './unpack';
import { withFiles } from './unpack/files';
import { type Context, isKnown, type Part } from './unpack/part';

export type { ReadOptions };

interface ReadResult {
	usage: Usage[];
	rejected: RejectedUsage[];
	/** Bodies that were left out: failed, answered from a gateway's cache, or not model calls. */
	skipped: number;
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

async function partsOf(input: unknown, options: ReadOptions): Promise<Part[]> {
	const { defaults = {}, fields = {}, shape: shapeName } = options;
	const context: Context = { defaults: fieldsOf(defaults), overrides: fieldsOf(fields), shapeName };
	const mapped = mappedPart(input, fields, context);
	if (mapped) return [mapped];
	const parts = unpack({ value: input, context }, options);
	const again =
		options.loadFiles &&
		(await withFiles(
			input,
			parts.some((part) => isKnown(part) && !part.fault),
			options.loadFiles,
		));
	return again ? unpack({ value: again, context }, options) : parts;
}

/**
 * Reads any one input: a record, a provider's reply, a stream, a list, an envelope, text or a file.
 * Whatever cannot be read comes back as rejected. Repeated ids are not dropped here.
 */
export async function readUsage(input: unknown, options: ReadOptions): Promise<ReadResult> {
	const result: ReadResult = { usage: [], rejected: [], skipped: 0 };
	for (const part of await partsOf(input, options)) {
		const plain = plainRecordIn(part, options);
		const read = plain ? [plain] : await readPart(part, options);
		if (read.length === 0) result.skipped += 1;
		for (const one of read) {
			if ('status' in one) result.rejected.push(one);
			else result.usage.push(one);
		}
	}
	return result;
}

function plainRecordIn({ value, shape, fault, context }: Part, { zone }: ReadOptions) {
	if (shape !== record || fault || !isObject(value)) return undefined;
	return readPlainRecord({ ...context.defaults, ...value, ...context.overrides }, zone);
}
