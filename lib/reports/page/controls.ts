import { type Markup, markup, type Part } from './markup';

export type Query = Record<string, string | number | undefined>;

/** An address on the same route, whatever path or proxy it is reached by. */
export const hrefOf = (query: Query): string =>
	`?${new URLSearchParams(
		Object.entries(query).flatMap(([name, value]): Array<[string, string]> =>
			value === undefined || value === '' ? [] : [[name, String(value)]],
		),
	)}`;

export const link = (query: Query, content: Part, look?: 'button' | 'button quiet'): Markup =>
	markup`<a${look && markup` class="${look}"`} href="${hrefOf(query)}">${content}</a>`;

/** A new tab leaves n8n's sandbox, which another site would not work in. */
export const outsideLink = (url: string, content: Part, look?: 'button'): Markup =>
	markup`<a${look && markup` class="${look}"`} href="${/^https?:\/\//.test(url) ? url : '?'}" target="_blank" rel="noreferrer">${content}<span aria-hidden="true">&nbsp;↗</span></a>`;

export const button = (text: string, look?: 'primary' | 'quiet'): Markup =>
	markup`<button${look && markup` class="${look}"`}>${text}</button>`;

export interface Input {
	value?: string | number;
	placeholder?: string;
	type?: 'text' | 'search' | 'number' | 'decimal' | 'datetime-local';
	isRequired?: boolean;
	/** The id of a `datalist`. */
	list?: string;
}

/** Numbers are typed as text, so that they are read as everywhere else, commas and signs included. */
export function input(label: string, name: string, given: Input = {}): Markup {
	const { value, placeholder, type = 'text', isRequired, list } = given;
	const mode = { number: 'numeric', decimal: 'decimal' }[type as string];
	return markup`<label>${label}<input name="${name}" value="${value}" autocomplete="off"${[
		mode ? markup` inputmode="${mode}"` : markup` type="${type}"`,
		placeholder && markup` placeholder="${placeholder}"`,
		list && markup` list="${list}"`,
		isRequired && markup` required`,
	]}></label>`;
}

export type Choice = [value: string, text: string];

export const choices = (all: Choice[]): Markup[] =>
	all.map(([value, text]) => markup`<option value="${value}">${text}</option>`);

export const select = (label: string, name: string, all: Choice[]): Markup =>
	markup`<label>${label}<select name="${name}">${choices(all)}</select></label>`;

export const hidden = (name: string, value: string): Markup =>
	markup`<input type="hidden" name="${name}" value="${value}">`;
