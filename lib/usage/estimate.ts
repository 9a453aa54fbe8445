import { type Counted, sumOf } from './counts';
import { BillingError } from '../errors';
import { MAX_ESTIMATED_LENGTH } from './limits';
import type { StreamText } from './unpack/part';

/** The tokenizer's time grows with the square of an unbroken run, such as base64 or padding. */
const LONG_RUN = /\S{400}|\s{400}/g;

function* piecesOf(text: string) {
	let start = 0;
	for (const { index, 0: run } of text.matchAll(LONG_RUN)) {
		yield text.slice(start, index + run.length);
		start = index + run.length;
	}
	yield text.slice(start);
}

async function countTokens(texts: string[]): Promise<number> {
	if (texts.reduce((length, text) => length + text.length, 0) > MAX_ESTIMATED_LENGTH) {
		throw new BillingError(
			`Usage missing, and the stream's text has over ${MAX_ESTIMATED_LENGTH} characters to estimate it from`,
			'Send its counts as a usage record.',
		);
	}
	const tokenizer = await import('gpt-tokenizer/encoding/o200k_base');
	// Without this, a prompt that mentions <|endoftext|> would make it throw.
	const asText = { disallowedSpecial: new Set<string>() };
	let count = 0;
	for (const text of texts) {
		for (const piece of piecesOf(text)) count += tokenizer.countTokens(piece, asText);
	}
	return count;
}

const NOTHING = { input_tokens: 0, output_tokens: 0, cache_tokens: 0, cache_write_tokens: 0 };

/** Counts from the text what a stream did not report. Gives nothing where there is no need or no text. */
export async function estimate(
	stream: StreamText,
	reported?: Counted,
): Promise<Counted | undefined> {
	const { prompt, completion, cutOff } = stream;
	const counts = { ...(reported?.counts ?? NOTHING) };
	const warnings = [...(reported?.warnings ?? [])];
	const lacksAll = sumOf(counts) === 0;
	const lacksOutput = cutOff || (counts.output_tokens === 0 && completion !== '');
	if (lacksAll ? prompt.length === 0 && completion === '' : !lacksOutput) return undefined;

	counts.output_tokens = Math.max(counts.output_tokens, await countTokens([completion]));
	if (lacksAll) counts.input_tokens = await countTokens(prompt);
	if (lacksAll && prompt.length === 0) {
		warnings.push(
			'The input counts as 0, because neither prompt nor messages came with the stream.',
		);
	}
	return { counts, warnings };
}
