import { BillingError } from '../../errors';
import { MAX_TEXT_LENGTH } from '../limits';

export const isGzip = (value: unknown): value is Uint8Array =>
	ArrayBuffer.isView(value) &&
	(value as Uint8Array)[0] === 0x1f &&
	(value as Uint8Array)[1] === 0x8b;

/** The content of a gzip file, or why it cannot be had. It stops just past the limit on text. */
export async function gunzip(bytes: Uint8Array): Promise<Uint8Array | BillingError> {
	const chunks: Uint8Array[] = [];
	let length = 0;
	try {
		const content = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
		for await (const chunk of content) {
			chunks.push(chunk);
			if ((length += chunk.length) > MAX_TEXT_LENGTH) break;
		}
	} catch {
		return new BillingError('The gzip file is damaged or cut off', 'Send it again.');
	}
	return Buffer.concat(chunks);
}
