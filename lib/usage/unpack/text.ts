import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import { decodeText, detectEncoding } from '../../tables';
import { MAX_TEXT_LENGTH } from '../limits';
import { openJsonLines } from './json-lines';
import { openList } from './list';
import type { Context, Part } from './part';
import { decodeTraces } from './protobuf';
import { isServerSent, serverSentEvents } from './server-sent';
import { openTable } from './table';

const MIN_DENSE_MARKS = 200_000;
const MIN_CHARACTERS_PER_BRACKET = 6;
const MIN_CHARACTERS_PER_LINE = 12;

function countOf(mark: string, text: string): number {
	let count = 0;
	for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) count += 1;
	return count;
}

/** Text that is little more than brackets or line ends takes twenty times its size to parse. */
function checkDensity(text: string, { allowance }: Context): void {
	if (text.length < MIN_DENSE_MARKS) return;
	const lines = Math.max(countOf('\n', text), countOf('\r', text));
	// A blank line may follow each record.
	if (lines > text.length / MIN_CHARACTERS_PER_LINE) allowance.checkRoomFor(lines / 2);
	const brackets = countOf('{', text) + countOf('[', text);
	if (brackets > Math.max(MIN_DENSE_MARKS, text.length / MIN_CHARACTERS_PER_BRACKET)) {
		allowance.checkRejects(brackets);
	}
}

/** Text or a file, without byte-order marks, which joined files have on later lines too. */
function decoded(input: string | Uint8Array, context: Context): string {
	if (input.length > MAX_TEXT_LENGTH) {
		const megabytes = MAX_TEXT_LENGTH / 1024 / 1024;
		throw new BillingError(`The input is larger than ${megabytes} MB`, 'Send it in smaller parts.');
	}
	const text = typeof input === 'string' ? input : decodeText(input);
	checkDensity(text, context);
	return text.replace(/^(?:\ufeff|ï»¿)+/gm, '').replaceAll('\x1a', '');
}

const linesOf = (text: string) => text.split(/\r*\n|\r/);

/** The events in a stream's raw text: server-sent, or one JSON object on each line. */
export function eventsIn(raw: string, context: Context): unknown[] {
	const text = decoded(raw, context).trimStart();
	if (isServerSent(text)) return serverSentEvents(linesOf(text));
	return [parseJson(text) ?? linesOf(text).flatMap((line) => parseJson(line) ?? [])].flat();
}

/** Protobuf, JSON, JSON Lines, server-sent events or a delimited table. */
export function openText(input: string | Uint8Array, outer: Context): Part[] {
	const traces =
		typeof input !== 'string' &&
		input.length <= MAX_TEXT_LENGTH &&
		decodeTraces(input, outer.allowance);
	if (traces) return [{ value: traces, context: outer }];
	const text = decoded(input, outer);
	const guessedCodePage = typeof input !== 'string' && !detectEncoding(input);
	const context = guessedCodePage ? { ...outer, guessedCodePage } : outer;
	const start = text.trimStart();
	if (start === '') return [];
	if (isServerSent(start)) {
		const events = serverSentEvents(linesOf(start));
		if (events.length > 0) return openList(events, context, { isStream: true });
	}
	const value = parseJson(text);
	if (value !== undefined) return [{ value, context }];
	return /^[{[]/.test(start) ? openJsonLines(linesOf(text), context) : openTable(text, context);
}
