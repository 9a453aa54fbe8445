import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import { mayBeChunk, openList } from './list';
import { type Context, forMember, type Part } from './part';

const JSON_FIELD = /"(\w{1,64})"\s*:\s*("[^"\\]{1,200}"|-?\d{1,30})/g;
const MAX_SALVAGED_LENGTH = 100_000;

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

export function openJsonLines(lines: string[], context: Context): Part[] {
	// The lines of one broken document would each be rejected, and a stray one might be billed.
	if (/^\s*[{[]\s*$/.test(lines.find((text) => text.trim()) ?? '')) {
		return [brokenJson(lines.join('\n'), context)];
	}
	let unparsed = 0;
	let bodies = 0;
	const numbered = lines.flatMap((text, index) => {
		if (!text.trim()) return [];
		const value = parseJson(text);
		if (value === undefined) context.allowance.checkRejects(++unparsed, 'They are not valid JSON.');
		if (!mayBeChunk(value)) context.allowance.checkRoomFor(++bodies);
		return { text, value, place: `Line ${index + 1}` };
	});
	if (numbered.every(({ value }) => !value)) return [brokenJson(lines.join('\n'), context)];
	const broken = numbered
		.filter(({ value }) => value === undefined)
		.map(({ text, place }) => brokenJson(text, { ...forMember(context, place), place }));
	const whole = numbered.filter(({ value }) => value !== undefined);
	const values = whole.map(({ value }) => value);
	return [...openList(values, context, { placeOf: (index) => whole[index]?.place }), ...broken];
}
