import { invalid } from './errors';
import { dictionary, orEmpty, type Read, text } from './params';

export type Metadata = Record<string, string>;

const MAX_KEYS = 50;
const MAX_KEY_LENGTH = 40;

export const metadata = orEmpty(dictionary(orEmpty(text(500))));

/** An empty value removes its key, and empty metadata removes them all. */
export function mergeMetadata(old: Metadata, changes: Read<typeof metadata> | undefined): Metadata {
	if (changes === null) return {};
	const entries = Object.entries({ ...old, ...changes }).filter(
		(entry): entry is [string, string] => Boolean(entry[1]),
	);
	if (entries.length > MAX_KEYS || entries.some(([key]) => key.length > MAX_KEY_LENGTH)) {
		throw invalid(
			`Metadata can have up to ${MAX_KEYS} keys, of up to ${MAX_KEY_LENGTH} characters each.`,
			'metadata',
		);
	}
	return Object.fromEntries(entries);
}

/** Applies an update call to `object`. */
export function update<T extends { metadata: Metadata }>(
	object: T,
	changes: Partial<Omit<T, 'metadata'>> & { metadata?: Read<typeof metadata> },
): T {
	return Object.assign(object, changes, {
		metadata: mergeMetadata(object.metadata, changes.metadata),
	});
}
