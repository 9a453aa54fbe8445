import { BillingError } from '../../errors';
import { decodeText, detectDecimalMark, readTable } from '../../tables';
import { MAX_TEXT_LENGTH } from '../limits';
import { parseJson } from '../path';
import { detectShape } from '../shapes';
import { openList } from './list';
import { type Context, forMember, type Part } from './part';

const SERVER_SENT = /^(?:data|event|id|retry)?:/;
const JSON_FIELD = /"(\w{1,64})"\s*:\s*("[^"\\]{1,200}"|-?\d{1,30})/g;
const MAX_SALVAGED_LENGTH = 100_000;

/** Whether these are the names of a usage table's columns. */
export const isUsageHeader = (names: string[]): boolean =>
	detectShape(Object.fromEntries(names.map((name) => [name, 1]))) !== undefined;

/** Broken JSON cannot be billed, but its counts and names tell the operator what it was. */
function brokenJson(text: string, context: Context): Part {
	const sample = text.slice(0, MAX_SALVAGED_LENGTH);
	// What is nested may be content, so only counts are taken from there.
	const flatLength = /^\s*.[^{[]*/.exec(sample)?.[0].length ?? 0;
	const fields = [...sample.matchAll(JSON_FIELD)].filter(
		({ index, 1: key = '' }) => index < flatLength || /token/i.test(key),
	);
	const fragments = Object.fromEntries(
		fields.map(([, key, value = '']) => [key, parseJson(value)]),
	);
	const fix = 'Send one JSON document, or one JSON object on each line.';
	return {
		value: { fragments },
		context,
		fault: new BillingError('The text is not valid JSON', fix),
	};
}

function openJsonLines(lines: string[], context: Context): Part[] {
	const numbered = lines.flatMap((text, index) =>
		text.trim() ? { text, value: parseJson(text), place: `Line ${index + 1}` } : [],
	);
	// The lines of one broken document would each be rejected, and a stray one might be billed.
	if (/^\s*[{[]\s*$/.test(numbered[0]?.text ?? '') || numbered.every(({ value }) => !value)) {
		return [brokenJson(lines.join('\n'), context)];
	}
	const broken = numbered
		.filter(({ value }) => value === undefined)
		.map(({ text, place }) => brokenJson(text, { ...forMember(context, place), place }));
	const whole = numbered.filter(({ value }) => value !== undefined);
	const values = whole.map(({ value }) => value);
	return [...openList(values, context, { placeOf: (index) => whole[index]?.place }), ...broken];
}

/** An event's data may span lines. Senders that drop the blank line between events are read too. */
function serverSentEvents(lines: string[]): unknown[] {
	const events: unknown[] = [];
	let pending = '';
	for (const line of lines) {
		if (line.trim() === '') pending = '';
		if (!line.startsWith('data:') || pending.length > MAX_SALVAGED_LENGTH) continue;
		const data = line.slice('data:'.length);
		const event = parseJson(pending + data) ?? (/^ ?\{/.test(data) ? parseJson(data) : undefined);
		if (event !== undefined) events.push(event);
		pending = event === undefined ? `${pending}${data}\n` : '';
	}
	return events;
}

function rowsOf(text: string) {
	try {
		return readTable(text, { isHeader: isUsageHeader });
	} catch (error) {
		// That message quotes the text's start, which may be a prompt.
		if (!(error instanceof BillingError) || !error.message.includes('no header row')) throw error;
		throw new BillingError(
			'Usage missing: the text is not JSON, a stream, or a table with a header of token counts',
			'Name the columns, such as stripe_customer_id, model, timestamp, input_tokens, output_tokens.',
		);
	}
}

/** A fault of one row may quote any of its cells, such as half a prompt that had a comma in it. */
const withoutCells = ({ message, fix }: BillingError) =>
	new BillingError(message.replace(/, (?:starting with|and hold) .*/s, ''), fix);

/** Such a row may be the sum under the table, which would bill everything twice. */
const UNTIMED = new BillingError(
	'timestamp is empty, although other rows have one',
	'Fill it in, or remove the row if it is a sum.',
);

function openTable(text: string, context: Context): Part[] {
	const rows = rowsOf(text);
	const decimalMark = detectDecimalMark(
		rows.map(({ values }) => 'value' in values && values.value),
	);
	const isTimed = rows.some(({ values }) => 'timestamp' in values && values.timestamp);
	return rows.map(({ line, values }) => {
		const inner = { ...forMember(context, line), place: `Row ${line}`, decimalMark };
		if (values instanceof BillingError) {
			return { value: undefined, context: inner, fault: withoutCells(values) };
		}
		return {
			value: values,
			context: inner,
			fault: isTimed && !values.timestamp ? UNTIMED : undefined,
		};
	});
}

/** Text or a file, without byte-order marks, which joined files have on later lines too. */
function textOf(input: string | Uint8Array): string {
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
	const text = textOf(raw).trimStart();
	if (SERVER_SENT.test(text)) return serverSentEvents(linesOf(text));
	return [parseJson(text) ?? linesOf(text).flatMap((line) => parseJson(line) ?? [])].flat();
}

/** JSON, JSON Lines, server-sent events or a delimited table. */
export function openText(input: string | Uint8Array, context: Context): Part[] {
	const text = textOf(input);
	const start = text.trimStart();
	if (start === '') return [];
	if (SERVER_SENT.test(start)) {
		const events = serverSentEvents(linesOf(start));
		if (events.length > 0) return openList(events, context, { isStream: true });
	}
	const value = parseJson(text);
	if (value !== undefined) return [{ value, context }];
	return /^[{[]/.test(start) ? openJsonLines(linesOf(text), context) : openTable(text, context);
}
