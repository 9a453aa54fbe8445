import { isObject } from '../../collections';
import { fieldsOf } from '../header';
import { opened } from '../path';
import { detectShape } from '../shapes';
import { openList } from './list';
import { type Context, type Envelope, withDefaults, withOverrides } from './part';
import { textsIn } from './model-text';
import { eventsIn } from './text';

const PROMPT_KEYS = [
	'system',
	'systemInstruction',
	'instructions',
	'prompt',
	'messages',
	'contents',
	'input',
	'tools',
];

/** SDKs and SSE parsers hand over an event as text, or under `data`. */
function chunksIn(event: unknown, context: Context): unknown[] {
	if (typeof event === 'string') return eventsIn(event, context);
	const isWrapped = isObject(event) && 'data' in event && !('specversion' in event);
	return [isWrapped ? opened(event.data) : event];
}

/** A stream under `events`, as a list or as raw text, with the request beside it for an estimate. */
export const streamEvents: Envelope = (body, context) => {
	const { events, request } = body;
	if ((!Array.isArray(events) && typeof events !== 'string') || detectShape(body)) return undefined;
	const prompt = [body, isObject(request) ? request : {}].flatMap((source) =>
		PROMPT_KEYS.flatMap((key) => textsIn(source[key])),
	);
	const inner = withDefaults(
		withDefaults(context, isObject(request) ? { model: request.model } : {}),
		body,
	);
	const parts = openList(
		[events].flat().flatMap((event) => chunksIn(event, context)),
		inner,
		{ isStream: true, prompt },
	);
	// The fields beside one stream are its own, and so come before those in its chunks.
	const [only] = parts;
	if (parts.length > 1 || !only?.shape)
		return parts.length > 0 ? parts : [{ value: {}, context: inner }];
	return [{ ...only, context: withOverrides(only.context, fieldsOf(body)) }];
};
