import { isObject } from '../collections';
import { isBlank } from '../tables';
import { fieldsOf } from './header';
import type { ReadOptions } from './options';
import { readPlainRecord } from './plain-record';
import { readPart } from './read-part';
import { record, total } from './shapes/record';
import type { RejectedUsage, Usage } from './types';
import { unpack } from './unpack';
import { withFiles } from './unpack/files';
import { type Context, isKnown, type Part } from './unpack/part';

export type { ReadOptions };

export interface ReadResult {
	usage: Usage[];
	rejected: RejectedUsage[];
	/** Bodies that were left out: failed, answered from a gateway's cache, or not model calls. */
	skipped: number;
}

async function partsOf(input: unknown, options: ReadOptions): Promise<Part[]> {
	const fields = Object.entries(options.fields ?? {}).filter(([, value]) => !isBlank(value));
	const context: Context = {
		defaults: fieldsOf(options.defaults ?? {}),
		overrides: fieldsOf(options.fields ?? {}),
		shapeName: options.shape,
	};
	const amounts = Object.fromEntries(
		fields.filter(([name]) => /_tokens$|^value$|^token_type$/.test(name)),
	);
	if (Object.keys(amounts).length > 0) {
		const value = { ...(isObject(input) && input), ...amounts };
		return [
			{ value, context, shape: 'value' in amounts || 'token_type' in amounts ? total : record },
		];
	}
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
