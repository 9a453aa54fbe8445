import { isObject, type Json } from '../../collections';
import { at, firstAt, textOf } from '../path';
import { detectShape } from '../shapes';
import { countAt, isCodexLine, messageIn, modelUsageIn, RESULT_COUNTS } from './agent-logs';
import { noted } from './notes';

// A line of a coding agent's log says little by itself. These give it what earlier lines said.

/** Whether a result's totals hold all of an earlier one's, as they do within one process. */
function continues(result: Json, earlier: Json): boolean {
	const sum = (of: Json, name: string) =>
		(modelUsageIn(of) ?? []).reduce((total, [, share]) => total + countAt(share, name), 0);
	return RESULT_COUNTS.every(
		([own, name]) => sum(result, name) >= sum(earlier, name) + countAt(result.usage, own),
	);
}

function inClaudeSession(lines: readonly unknown[]): unknown[] {
	const lastResult = new Map<unknown, number>();
	lines.forEach((line, index) => {
		if (isObject(line) && line.type === 'result') lastResult.set(line.session_id, index);
	});
	const earlier = new Map<unknown, Json>();
	return lines.map((line, index) => {
		if (!isObject(line) || typeof line.type !== 'string') return line;
		if (modelUsageIn(line)) {
			const before = earlier.get(line.session_id);
			// Under one id, only the growth from one result to the next is billed.
			const id =
				line.id ?? (before && continues(line, before) ? (before.id ?? before.uuid) : undefined);
			const result = id === undefined ? line : { ...line, id };
			if (line.session_id) earlier.set(line.session_id, result);
			return result;
		}
		const isInResult =
			line.session_id !== undefined && index < (lastResult.get(line.session_id) ?? -1);
		const isOwn = 'sessionId' in line || 'session_id' in line;
		const isNoise = messageIn(line)
			? isInResult
			: isOwn && !detectShape(line) && !('response' in line);
		return isNoise ? noted(line, { leftOut: true }) : line;
	});
}

function inCodexSession(lines: readonly unknown[]): unknown[] {
	const hasCounts = lines.some((line) => isObject(at(line, 'payload.info')));
	let known: Json = {};
	return lines.map((line) => {
		if (!isObject(line)) return line;
		if (line.type === 'thread.started') known = { thread_id: line.thread_id };
		// A fork's log starts with a copy of its parent's.
		if (line.type === 'session_meta')
			known = { thread_id: firstAt(line.payload, ['forked_from_id', 'id']) };
		if (line.type === 'turn_context') {
			known = {
				...known,
				model: at(line, 'payload.model'),
				service_tier: at(line, 'payload.service_tier'),
			};
		}
		if (line.type === 'turn.completed') return { ...known, ...line };
		if (!isObject(line.payload) || !known.thread_id)
			return isCodexLine(line) ? { ...known, ...line } : line;
		const repeatsCounts = line.type === 'token_usage_record' && hasCounts;
		return repeatsCounts || (!isCodexLine(line) && !detectShape(line))
			? noted(line, { leftOut: true })
			: { ...known, ...line };
	});
}

const CODEX_START = /^(thread\.started|session_meta|turn_context)$/;

/** The list as it is, unless it is a coding agent's log. Each member keeps its place. */
export function inSessions(list: readonly unknown[]): readonly unknown[] {
	const typed = list.filter(
		(line): line is Json => isObject(line) && typeof line.type === 'string',
	);
	if (typed.some(({ type }) => CODEX_START.test(textOf(type)))) return inCodexSession(list);
	return typed.some((line) => messageIn(line) ?? modelUsageIn(line)) ? inClaudeSession(list) : list;
}
