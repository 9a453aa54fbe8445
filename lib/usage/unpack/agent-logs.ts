import { isObject, type Json } from '../../collections';
import { has } from '../conditions';
import { joinId } from '../ids';
import { at, firstAt, textOf } from '../path';
import { detectShape } from '../shapes';
import { claudeAgent, codex } from '../shapes/agents';
import { anthropicMessages } from '../shapes/anthropic';
import { type Envelope, forMember, type Part, withDefaults, withOverrides } from './part';

const CLAUDE_LINE =
	/^(user|system|summary|progress|attachment|file-history-snapshot|queue-operation|stream_event|rate_limit_event|tool_progress|tool_use_summary|last-prompt|custom-title|ai-title)$/;
const CODEX_EVENT = /^(thread\.started|turn\.(started|failed)|item\.(started|updated|completed))$/;
const CODEX_LINE =
	/^(session_meta|turn_context|response_item|event_msg|compacted|token_usage_record)$/;

export const isCodexLine = ({ type, payload }: Json) =>
	isObject(payload) && CODEX_LINE.test(textOf(type));

/** The Anthropic message in a line of Claude Code's log or of the Agent SDK's stream. */
export function messageIn(line: Json): Json | undefined {
	// A subagent's messages are repeated inside its parent's progress.
	const outer = line.type === 'progress' ? at(line, 'data.message') : line;
	const message = at(outer, 'type') === 'assistant' && at(outer, 'message');
	return isObject(message) && isObject(message.usage) ? message : undefined;
}

export function modelUsageIn(line: Json): Array<[model: string, usage: Json]> | undefined {
	const byModel = line.modelUsage ?? line.model_usage;
	if (!isObject(byModel)) return undefined;
	const entries = Object.entries(byModel);
	return entries.every((entry): entry is [string, Json] => has('inputTokens')(Object(entry[1])))
		? entries
		: undefined;
}

/** The same four counts in a result's `usage` and in its `modelUsage`. */
export const RESULT_COUNTS = [
	['input_tokens', 'inputTokens'],
	['output_tokens', 'outputTokens'],
	['cache_read_input_tokens', 'cacheReadInputTokens'],
	['cache_creation_input_tokens', 'cacheCreationInputTokens'],
] as const;

export const countAt = (root: unknown, path: string) => Number(at(root, path)) || 0;

const MAY_HOLD_EARLIER_TURNS =
	"modelUsage exceeds this turn's usage, by subagents or by earlier turns. Give all results of one process the same id, or its earlier turns are billed again.";

/** A result's `usage` is the main agent's last turn. Only `modelUsage` has subagents too. */
export const claudeResult: Envelope = (body, context) => {
	const models = modelUsageIn(body);
	const hasOwnCounts = RESULT_COUNTS.some(([own]) => countAt(body.usage, own) > 0);
	if (!models || (models.length === 0 && hasOwnCounts)) {
		const isResult = body.type === 'result' && has('usage.input_tokens')(body);
		if (!isResult) return undefined;
		return [{ value: { id: body.uuid, ...body, summed: true }, context, shape: anthropicMessages }];
	}
	const { usage } = body;
	const excessOf = (share: Json) =>
		RESULT_COUNTS.map(([own, name]) => countAt(share, name) - countAt(usage, own));
	if (models.length === 0) return [{ value: body, context, leftOut: true }];
	const main = models.find(([, share]) => excessOf(share).every((excess) => excess >= 0));
	const hasId = (body.id ?? context.overrides.id ?? context.defaults.id) !== undefined;
	const isUnsure = !hasId && main && excessOf(main[1]).some((excess) => excess > 0);
	const inner = withOverrides(withDefaults(context, { id: body.uuid }), {
		...body,
		model: undefined,
	});
	const { service_tier, speed, inference_geo, cache_creation } = Object(usage) as Json;
	return models.map(([name, share]): Part => {
		const isMain = share === main?.[1];
		// Claude Code marks a model's large context window in its name.
		const own = { model: name.replace(/\[\w+\]$/, ''), usage: share, inference_geo };
		return {
			value: isMain ? { ...own, service_tier, speed, cache_creation } : own,
			shape: claudeAgent,
			context: {
				...forMember(inner, name),
				warnings: isMain && isUnsure ? [MAY_HOLD_EARLIER_TURNS] : [],
			},
		};
	});
};

export const claudeLine: Envelope = (line, context) => {
	const message = messageIn(line);
	if (!message) {
		const isLine =
			CLAUDE_LINE.test(textOf(line.type)) &&
			has('uuid', 'sessionId', 'session_id', 'leafUuid', 'messageId')(line);
		return isLine && !detectShape(line) ? [{ value: line, context, leftOut: true }] : undefined;
	}
	const value = {
		...message,
		cumulative: true,
		// Whoever copies the usage up beside the message means to have it billed.
		...(line.session_id && !line.sessionId && !line.usage ? { awaits_result: true } : {}),
	};
	// Claude Code writes its own error notices as messages of this model.
	const leftOut = message.model === '<synthetic>';
	return [{ value, shape: anthropicMessages, leftOut, context: withDefaults(context, line) }];
};

export const codexLine: Envelope = (line, context) => {
	if (line.type === 'turn.completed') return [{ value: line, context, shape: codex }];
	if (CODEX_EVENT.test(textOf(line.type))) return [{ value: line, context, leftOut: true }];
	if (!isCodexLine(line)) return undefined;
	const usage = firstAt(line, ['payload.info.last_token_usage', 'payload.usage']);
	const total = at(line, 'payload.info.total_token_usage');
	if (!isObject(usage ?? total)) return [{ value: line, context, leftOut: true }];
	const inner = withDefaults(context, line);
	const session = textOf(line.thread_id);
	const { service_tier } = line;
	if (!usage) {
		const value = { type: 'turn.completed', id: session || undefined, usage: total, service_tier };
		return [{ value, context: inner, shape: codex }];
	}
	// The event is repeated whenever the rate limits change, with the same running total.
	const place = ['input_tokens', 'output_tokens'].map((field) => textOf(at(total, field)));
	const id =
		at(line, 'payload.response_id') ??
		joinId(['codex', session, ...(total ? place : [textOf(line.timestamp)])]);
	// After a compaction it has only the size of the context.
	const leftOut = countAt(usage, 'input_tokens') + countAt(usage, 'output_tokens') === 0;
	return [{ value: { id, usage, service_tier }, context: inner, shape: codex, leftOut }];
};
