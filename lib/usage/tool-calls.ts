import type { Json } from '../collections';
import { isBlank } from '../tables';
import { at, firstAt, mayHave, objectsAt, textOf } from './path';
import type { PriceTerms } from './types';
import { readCount } from './values';

const CALLS = {
	web_search_calls: [
		...['web_search_calls', 'web_search_count', 'web_search_requests', 'webSearchRequests'],
		...['server_tool_use', 'server_tool_use_details', 'prompt_tokens_details'].map(
			(key) => `${key}.web_search_requests`,
		),
		...['server_side_tool_usage_details.web_search_calls', 'num_search_queries', 'web_searches'],
		...['details.web_search_requests', 'gen_ai.usage.details.web_search_requests'],
		...['anthropic.usage.server_tool_use.web_search_requests', 'gen_ai.usage.web_search_requests'],
		'tool_usage.web_search.num_requests',
	],
	file_search_calls: ['file_search_calls', 'server_side_tool_usage_details.file_search_calls'],
	request_calls: [
		'request_calls',
		'num_model_requests',
		'requests',
		'num_requests',
		'request_count',
		'api_requests',
		...['total_requests', 'successful_requests', 'request_counts.completed'],
		...['calls', 'num_calls', 'call_count', 'api_calls'],
	],
};

export const CALL_COUNTS: ReadonlySet<string> = new Set(Object.values(CALLS).flat());

/** A log may use a name such as `calls` for something that is no number. */
const isGiven = (place: Json, path: string) =>
	(CALLS.request_calls.includes(path) ? /^\d/ : /./).test(textOf(at(place, path)));

function callsIn(places: Json[], paths: string[]): number {
	for (const place of places) {
		const path = mayHave(place, paths) && paths.find((one) => isGiven(place, one));
		if (path) return readCount(at(place, path), path);
	}
	return 0;
}

/** Opening a page that a search found is free, and so is a shell on the caller's own machine. */
const isFree = (item: Json) =>
	item.status === 'failed' ||
	/^(open_page|find)/.test(textOf(at(item, 'action.type'))) ||
	(item.type === 'shell_call' && !/^container/.test(textOf(at(item, 'environment.type'))));

/** The tools that the provider ran, which OpenAI lists among the output and does not count. */
function toolsRun(places: Json[]): string[] {
	const output = places
		.map((place) => objectsAt(place, ['output', 'tool_outputs']))
		.find((items) => items.length > 0);
	if (!output) {
		// The AI SDK's list has Anthropic's searches too, but their count comes first.
		const content = objectsAt(places.at(-1), 'content');
		// LangChain has OpenAI's own items in it.
		return content.flatMap(({ type, providerExecuted, toolName, ...item }) => {
			if (type === 'tool-call' && providerExecuted) {
				return `${textOf(toolName).replace(/_preview$/, '')}_call`;
			}
			return isFree(item) ? [] : textOf(type);
		});
	}
	return output.filter((item) => !isFree(item)).map(({ type }) => textOf(type));
}

const GROUNDING = ['groundingMetadata.webSearchQueries', 'grounding_metadata.web_search_queries'];

/** Gemini 3 charges for each query, and earlier models for each prompt that was grounded. */
function groundedSearches(places: Json[], model: string): number {
	const queries = places
		.map((place) => firstAt(at(place, 'candidates.0') ?? place, GROUNDING))
		.find(Array.isArray);
	const distinct = new Set(queries?.filter((query) => !isBlank(query))).size;
	return /gemini-[12]/.test(model) ? Math.min(distinct, 1) : distinct;
}

const UNPRICED_TOOL = /^(code_interpreter|image_generation|x_search|shell)_call$/;

const inGrounding = (field: string) =>
	['', 'candidates.0.'].map((root) => `${root}groundingMetadata.${field}`);

/** Other things that are charged for beside the tokens, and what shows each in a reply. */
const UNPRICED_SIGNS: Array<[what: string, paths: string[]]> = [
	['a built-in tool', ['choices.0.message.executed_tools.0', 'web_search.0']],
	['a search of Google Maps', inGrounding('groundingChunks.0.maps')],
	['an image search', inGrounding('imageSearchQueries.0')],
	['a guardrail', ['trace.guardrail']],
];

/** The calls that carry a fee which no token count shows. `places` end with the body itself. */
export function readCalls(places: Json[], model: string, warnings: string[]): PriceTerms {
	const tools = toolsRun(places);
	const ran = (tool: string) => tools.filter((name) => name === tool).length;
	for (const tool of tools.filter((name) => UNPRICED_TOOL.test(name))) {
		warnings.push(`The provider ran a ${tool}, whose fee is not counted.`);
	}
	for (const [what, paths] of UNPRICED_SIGNS) {
		if (places.some((place) => firstAt(place, paths) !== undefined)) {
			warnings.push(`The provider ran ${what}, whose fee is not counted.`);
		}
	}
	const alwaysSearches =
		/gpt-.*-search-(preview|api)/.test(model) && places.some((place) => 'choices' in place);
	return {
		web_search_calls:
			callsIn(places, CALLS.web_search_calls) ||
			ran('web_search_call') ||
			groundedSearches(places, model) ||
			Number(alwaysSearches),
		file_search_calls: callsIn(places, CALLS.file_search_calls) || ran('file_search_call'),
		request_calls: callsIn(places, CALLS.request_calls),
	};
}
