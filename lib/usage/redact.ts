import { isObject, type Json } from '../collections';
import { attempt, BillingError } from '../errors';
import { MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_NESTING } from './limits';
import { opened, textOf } from './path';
import { keysOf, SHAPES } from './shapes';
import { readName, storable } from './values';

// What is rejected gets stored. So text is kept only under keys that are known to hold no prompt,
// answer or secret, and everything else is dropped.

const FIELD_NAME = /^[\w$.-]{1,80}$/;
/** Even numbers under these keys are content, such as a tool's arguments or a phone number. */
const CONTENT_KEY =
	/^(headers|querystring|messages?|choices|candidates|contents?|parts|text|prompt|completion|input|output|arguments|args|tool_?(calls|results)|logprobs|(request|response)_body|payload)$/i;
const NAMING_KEY =
	/(^|_)(id|model|customer|time|timestamp|date|type|status|provider)$|^(modality|ttl|batch_api|estimated|summed|cumulative|host|stated_cost_usd|spend|cost_total)$/;
/** Not a bare `token`, which is a secret or a piece of generated text. */
const COUNT_LIKE_KEY = /tokens|token_?count|_calls$|requests$|search_count$|^extra_cell_/i;
const AMOUNT = /^[-+\d.,' ]{1,32}$/;

const COUNT_KEYS = keysOf(SHAPES.map(({ counts }) => counts));
const BUCKET_KEYS = keysOf(SHAPES.map(({ bucket }) => bucket));

function keepText(key: string, text: string): string | undefined {
	if ((COUNT_KEYS.has(key) || COUNT_LIKE_KEY.test(key)) && AMOUNT.test(text)) return text;
	// A count that could not be read must not vanish, or it would be read as zero next time.
	if (COUNT_KEYS.has(key)) return text.trim() && '(text)';
	const isWord = text.length <= MAX_NAME_LENGTH && !/\s/.test(text) && storable(text) === text;
	return isWord && (NAMING_KEY.test(key) || BUCKET_KEYS.has(key)) ? text : undefined;
}

function keep(key: string, given: unknown, depth: number): unknown {
	if (!FIELD_NAME.test(key) || storable(key) !== key || depth > MAX_NESTING) return undefined;
	if (typeof given === 'number' || typeof given === 'boolean' || given === null) return given;
	if (CONTENT_KEY.test(key)) return undefined;
	const value = COUNT_KEYS.has(key) || key === 'usage' ? opened(given) : given;
	if (typeof value === 'string') return keepText(key, value);
	if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return undefined;
	// A list of numbers can be a prompt too: Ollama's `context` is the conversation's token ids.
	const kept = Array.isArray(value)
		? value.filter(isObject).flatMap((member) => keep(key, member, depth + 1) ?? [])
		: redact(value, depth + 1);
	return Object.keys(kept).length > 0 || COUNT_KEYS.has(key) ? kept : undefined;
}

/** A body's counts, names and times, without any prompt, completion or header. */
export function redact(body: object, depth = 0): Json {
	const entries = Object.entries(body).map(([key, value]) => [key, keep(key, value, depth)]);
	return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/**
 * The header as it was found. A refused name is left blank, so that a default can take its place.
 * A refused time stays, because a blank one would be read as the present.
 */
export function redactHeader({ timestamp, ...names }: Json): Json {
	const entries = Object.entries(names).flatMap(([field, value]) => {
		const isId = field === 'id' || field === 'report_bucket';
		const name = attempt(() => readName(value, field, isId ? MAX_ID_LENGTH : MAX_NAME_LENGTH));
		return name === undefined ? [] : [[field, name instanceof BillingError ? null : name]];
	});
	const time = storable(textOf(timestamp).slice(0, MAX_NAME_LENGTH)) || '(not text)';
	return { ...Object.fromEntries(entries), timestamp: time };
}
