import { isBlank } from '../tables';

/** What a template writes for an empty value, and what Groq's compound models answer with. */
const PLACEHOLDER = /^\s*(?:undefined|null|none|nan|n\/a|unknown|stub|chatcmpl-|-)\s*$/i;

/** Many requests share a placeholder. Taken for an id, it would have all but the first dropped. */
export const isId = (value: unknown): boolean =>
	!isBlank(value) &&
	!Array.isArray(value) &&
	!(typeof value === 'string' && PLACEHOLDER.test(value));

/** One id from several parts, such that different parts never give the same id. */
export const joinId = (parts: readonly string[]): string =>
	parts.map((part) => part.replace(/[\\|]/g, '\\$&')).join('|');

/** The parts of a joined id, each still escaped. */
export const splitId = (id: string): string[] =>
	[...`${id}|`.matchAll(/((?:\\.|[^\\|])*)\|/gs)].map(([, part = '']) => part);
