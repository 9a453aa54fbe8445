import { isObject } from '../../collections';
import { fieldsOf } from '../header';
import { isWebhookCall } from './webhook';

/** The input with its files in place of its content, or nothing where the files are not needed. */
export async function withFiles(
	input: unknown,
	holdsUsage: boolean,
	loadFiles: () => Promise<Uint8Array[]>,
): Promise<unknown> {
	const isCall = isWebhookCall(input);
	// n8n reads a text body as UTF-8, so its raw bytes are better where they are there too.
	if (holdsUsage && !(isCall && typeof input.body === 'string')) return undefined;
	const files = await loadFiles();
	if (files.length === 0) return undefined;
	// The other fields of an upload form, or of the item, are defaults. An item's id is its file's.
	const beside = isCall ? input.body : input;
	const { id, ...defaults } = fieldsOf(isObject(beside) ? beside : {});
	const body = { ...defaults, records: files };
	if (!isCall) return body;
	return {
		...input,
		body: files.length === 1 && Object.keys(defaults).length === 0 ? files[0] : body,
	};
}
