import { parseJson } from '../../json';

/** Of an event whose lines have not made JSON yet. Each further line has them all parsed again. */
const MAX_PENDING_LENGTH = 100_000;

export const isServerSent = (text: string): boolean => /^(?:data|event|id|retry)?:/.test(text);

/** An event's data may span lines. Senders that drop the blank line between events are read too. */
export function serverSentEvents(lines: string[]): unknown[] {
	const events: unknown[] = [];
	let pending = '';
	for (const line of lines) {
		if (line.trim() === '') pending = '';
		if (!line.startsWith('data:') || pending.length > MAX_PENDING_LENGTH) continue;
		const data = line.slice('data:'.length);
		// A parse that fails costs a hundred times this test.
		const mayEnd = /[}\]]$/.test(data.trimEnd());
		const event = mayEnd
			? (parseJson(pending + data) ?? (/^ ?\{/.test(data) ? parseJson(data) : undefined))
			: undefined;
		if (event !== undefined) events.push(event);
		pending = event === undefined ? `${pending}${data}\n` : '';
	}
	return events;
}
