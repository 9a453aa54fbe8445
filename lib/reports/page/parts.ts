// What every page is built from. Each part escapes the text that it is given.
import { type Markup, markup, type Part } from './markup';

export type Tone = 'plain' | 'good' | 'notice' | 'problem';

/** A customer's own text, which must not turn the text around it from right to left. */
export const isolated = (text: string): Markup => markup`<bdi>${text}</bdi>`;

export const badge = (text: string, tone: Tone = 'plain'): Markup =>
	markup`<span class="badge ${tone}">${text}</span>`;

/** `aside` stands at the other end of the heading's line. */
export const card = (title: Part, content: Part, aside?: Part): Markup =>
	markup`<section class="card stack"><div class="spread"><h2>${title}</h2>${aside}</div>${content}</section>`;

export const message = (tone: Tone, content: Part): Markup =>
	markup`<div class="message ${tone}" role="${tone === 'problem' ? 'alert' : 'status'}">${content}</div>`;

export const fold = (summary: Part, content: Part, isOpen = false): Markup =>
	markup`<details${isOpen && markup` open`}><summary>${summary}</summary><div class="stack">${content}</div></details>`;

export type Fact = [name: Part, value: Part];

export const facts = (all: Array<Fact | false | undefined>): Markup =>
	markup`<dl class="facts">${all.map((fact) => fact && markup`<dt>${fact[0]}</dt><dd>${fact[1]}</dd>`)}</dl>`;

export interface Tile {
	name: string;
	value: Part;
	note?: Part;
	isLoss?: boolean;
}

/** Four fit a line. */
export const tiles = (all: Tile[]): Markup =>
	markup`<dl class="tiles">${all.map(
		({ name, value, note, isLoss }) =>
			markup`<div class="${isLoss ? 'card losing' : 'card'}"><dt>${name}</dt><dd>${value}</dd>
				${note && markup`<dd class="before">${note}</dd>`}</div>`,
	)}</dl>`;

export interface Table {
	/** For a screen reader. */
	caption: string;
	/** The headings of the columns of text, which come first, and of those of numbers. */
	text: string[];
	numbers?: string[];
	rows: Part[][];
	total?: Part[];
}

/** On a phone, each row becomes a list of its cells. */
export function table({ caption, text, numbers = [], rows, total }: Table): Markup {
	const headings = [...text, ...numbers];
	const kind = (column: number) => (column < text.length ? 'text' : 'number');
	const row = (cells: Part[]) =>
		markup`<tr>${cells.map((cell, column) =>
			column === 0
				? markup`<th scope="row">${cell}</th>`
				: markup`<td class="${kind(column)}" data-label="${headings[column]}"><span>${cell}</span></td>`,
		)}</tr>`;
	return markup`<div class="scroll"><table class="list" aria-label="${caption}">
		<thead><tr>${headings.map((name, column) => markup`<th scope="col" class="${kind(column)}">${name}</th>`)}</tr></thead>
		<tbody>${rows.map(row)}</tbody>${total && markup`<tfoot>${row(total)}</tfoot>`}</table></div>`;
}
