import type { ReadableWritablePair } from 'stream/web';
import type { Json } from '../../collections';
import { BillingError } from '../../errors';
import { parseJson } from '../../json';

const DEFLATED = 'z';
const MIN_DEFLATED_LENGTH = 4096;

type Transform = ReadableWritablePair<Uint8Array, Uint8Array>;

/** A Blob and a Response would be shorter, and hold copies until the next full collection. */
async function through(bytes: Uint8Array, transform: unknown): Promise<Buffer> {
	const { readable, writable } = transform as Transform;
	const chunks: Uint8Array[] = [];
	const read = async () => {
		for await (const chunk of readable) chunks.push(chunk);
	};
	const writer = writable.getWriter();
	await Promise.all([writer.write(bytes), writer.close(), read()]);
	return Buffer.concat(chunks);
}

/** JSON as a cell holds it: as it is when short, and otherwise deflated and in base64. */
export async function encode(json: string): Promise<string> {
	if (json.length < MIN_DEFLATED_LENGTH) return json;
	return (
		DEFLATED +
		(await through(Buffer.from(json), new CompressionStream('deflate'))).toString('base64')
	);
}

export async function decode<T>(cell: string, table: string): Promise<{ value: T; json: string }> {
	const json = cell?.startsWith(DEFLATED)
		? await through(Buffer.from(cell.slice(1), 'base64'), new DecompressionStream('deflate')).then(
				String,
				() => '',
			)
		: cell;
	const value = parseJson(json);
	if (typeof value === 'object' && value !== null) return { value: value as T, json };
	throw new BillingError(
		`A row of ${table} is damaged`,
		"Undo any edit that was made to it by hand, or restore n8n's database from a backup.",
	);
}

/** Rows turned into a list for each field, which deflates far better. Null stands for absent. */
export type Columns<T> = { length: number; fields: { [Field in keyof T]?: unknown[] } };

export function toColumns<T extends object>(rows: readonly T[]): Columns<T> {
	const fields = new Map<string, unknown[]>();
	rows.forEach((row, index) => {
		for (const field in row) {
			if (row[field] === undefined) continue;
			let column = fields.get(field);
			if (!column) fields.set(field, (column = new Array(rows.length).fill(null)));
			column[index] = row[field];
		}
	});
	return { length: rows.length, fields: Object.fromEntries(fields) as Columns<T>['fields'] };
}

export function fromColumns<T>({ length, fields }: Columns<T>): T[] {
	const columns = Object.entries(fields) as Array<[string, unknown[]]>;
	return Array.from({ length }, (_, index) => {
		const row: Json = {};
		for (const [field, column] of columns) if (column[index] !== null) row[field] = column[index];
		return row as T;
	});
}

/** Picks rows by one field, with no object made for the others. */
export function rowsWith<T>({ fields }: Columns<T>, field: keyof T, value: unknown): Columns<T> {
	const cells = fields[field] ?? [];
	const places: number[] = [];
	for (let at = cells.indexOf(value); at >= 0; at = cells.indexOf(value, at + 1)) places.push(at);
	const picked = (Object.entries(fields) as Array<[string, unknown[]]>).map(([name, column]) => [
		name,
		places.map((index) => column[index]),
	]);
	return { length: places.length, fields: Object.fromEntries(picked) };
}
