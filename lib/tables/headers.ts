import type { Json } from '../collections';
import { BillingError, quote } from '../errors';

/** The stroke in `$/1M` or `USD / MTok`. */
const PER = /\/(?=\s*(?:1|[km]\b|mtok|million|token))/g;

/** `Model ID`, ` model-id ` and `modelId` all become `model_id`. Signs that set a unit become words. */
export const normaliseHeader = (header: string): string =>
	header
		.normalize('NFKC')
		.replace(/\p{Cf}/gu, '')
		.replace(/(\p{Ll})(\p{Lu})/gu, '$1_$2')
		.toLowerCase()
		.replace(PER, ' per ')
		.replaceAll('¢', ' cents ')
		.replace(/[^\p{L}\p{N}]+/gu, '_')
		.replace(/^_|_$/g, '');

export const isBlank = (value: unknown): boolean =>
	value === undefined || value === null || (typeof value === 'string' && value.trim() === '');

/** A cell without the spaces and invisible marks that come along when text is pasted. */
export const cleanText = (text: string): string => text.replace(/[\u200b\ufeff]/g, '').trim();

/** A row from pairs of header and cell. A header may repeat only where its cells agree. */
export function rowFrom<T>(cells: Iterable<readonly [string, T]>): Record<string, T> {
	const row = new Map<string, T>();
	for (const [name, value] of cells) {
		if (name === '') continue;
		const earlier = row.get(name);
		if (isBlank(earlier)) row.set(name, value);
		else if (!isBlank(value) && value !== earlier) {
			throw new BillingError(
				`Two columns are named ${quote(name)}, and hold ${quote(earlier)} and ${quote(value)}`,
				'Remove or rename one of them.',
			);
		}
	}
	return Object.fromEntries(row);
}

/** An item's values with text trimmed, under the names that `columnOf` gives its fields. */
export const rowFromItem = (item: Json, columnOf: (field: string) => string): Json =>
	rowFrom(
		Object.entries(item).map(([field, value]) => [
			columnOf(field),
			typeof value === 'string' ? cleanText(value) : value,
		]),
	);

/** An item, such as a row from Google Sheets, with normalised field names and trimmed text. */
export const normaliseKeys = (item: Json): Json => rowFromItem(item, normaliseHeader);

const MAX_SHOWN_LENGTH = 64;

/** Each header as it was written, by its normalised name. */
export const columnsOf = (headers: readonly string[]): Map<string, string> =>
	new Map(
		headers.map((header) => [
			normaliseHeader(header),
			cleanText(header).slice(0, MAX_SHOWN_LENGTH),
		]),
	);

/** A message that starts with a field's name, with the user's own header in its place. */
export const inOwnWords = (message: string, columns?: ReadonlyMap<string, string>): string =>
	columns ? message.replace(/^\w+(?= )/, (name) => columns.get(name) ?? name) : message;
