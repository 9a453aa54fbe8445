import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import { decodeText, detectEncoding } from '../../tables';
import { MAX_TEXT_LENGTH } from '../limits';
import { openJsonLines } from './json-lines';
import { openList } from './list';
import type { Context, Part } from './part';
import { isServerSent, serverSentEvents } from './server-sent';
import { openTable } from './table';

/** Text or a file, without byte-order marks, which joined files have on later lines too. */
function decoded(input: string | Uint8Array): string {
	if (input.length > MAX_TEXT_LENGTH) {
		const megabytes = MAX_TEXT_LENGTH / 1024 / 1024;
		throw new BillingError(`The input is larger than ${megabytes} MB`, 'Send it in smaller parts.');
	}
	const text = typeof input === 'string' ? input : decodeText(input);
	return text.replace(/^(?:\ufeff|ï»¿)+/gm, '').replaceAll('\x1a', '');
}

const linesOf = (text: string) => text.split(/\r*\n|\r/);

/** The events in a stream's raw text: server-sent, or one JSON object on each line. */
export function eventsIn(raw: string): unknown[] {
	const text = decoded(raw).trimStart();
	if (isServerSent(text)) return serverSentEvents(linesOf(text));
	return [parseJson(text) ?? linesOf(text).flatMap((line) => parseJson(line) ?? [])].flat();
}

const MIN_DENSE_MARKS = 200_000;
const MIN_CHARACTERS_PER_MARK = 6;

/** Text that is little more than brackets holds no usage, and parsing it takes twenty times its size. */
function checkDensity(text: string, { allowance }: Context): void {
	let marks = 0;
	for (const mark of '{[') {
		for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) marks += 1;
	}
	if (marks > Math.max(MIN_DENSE_MARKS, text.length / MIN_CHARACTERS_PER_MARK)) {
		allowance.checkRejects(marks);
	}
}

/** JSON, JSON Lines, server-sent events or a delimited table. */
export function openText(input: string | Uint8Array, outer: Context): Part[] {
	const text = decoded(input);
	const guessedCodePage = typeof input !== 'string' && !detectEncoding(input);
	const context = guessedCodePage ? { ...outer, guessedCodePage } : outer;
	const start = text.trimStart();
	if (start === '') return [];
	checkDensity(text, context);
	if (isServerSent(start)) {
		const events = serverSentEvents(linesOf(start));
		if (events.length > 0) return openList(events, context, { isStream: true });
	}
	const value = parseJson(text);
	if (value !== undefined) return [{ value, context }];
	return /^[{[]/.test(start) ? openJsonLines(linesOf(text), context) : openTable(text, context);
}
