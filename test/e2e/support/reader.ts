import { readFileSync } from 'node:fs';
import type { Locator } from 'playwright-core';

/** Someone who follows the numbered steps of a page, and knows only the words that it marks. */
export class Reader {
	/** Clicks and typed fields so far. An address counts as a typed field. */
	count = 0;
	private readonly steps: string[];
	private next = 0;

	constructor(file: string) {
		this.steps = [...readFileSync(file, 'utf8').matchAll(/^\d+\. (.*)$/gm)].map(([, text]) => text);
	}

	get isAtEnd() {
		return this.next === this.steps.length;
	}

	/** Does the next step. `act` gets its bold and code words, and has to take every one. */
	async follow(act: (...words: string[]) => Promise<unknown>) {
		const text = this.steps[this.next++];
		const words = [...text.matchAll(/\*\*(.+?)\*\*|`(.+?)`/g)].map(
			([, bold, code]) => bold ?? code,
		);
		if (words.length !== act.length) throw new Error(`The test does not follow this step: ${text}`);
		await act(...words);
	}

	async do(action: () => Promise<unknown>) {
		this.count++;
		await action();
	}

	click(target: Locator) {
		return this.do(() => target.click());
	}

	type(field: Locator, text: string) {
		return this.do(() => field.fill(text));
	}
}
