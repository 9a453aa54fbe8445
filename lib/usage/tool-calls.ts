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
	],
	file_search_calls: ['file_search_calls', 'server_side_tool_usage_details.file_search_calls'],
	request_calls: [
		'request_calls',
		'num_model_requests',
		'requests',
		'num_requests',
		'request_count',
		'api_requests',
	],
};

export const CALL_COUNTS: ReadonlySet<string> = new Set(Object.values(CALLS).flat());

function callsIn(places: Json[], paths: string[]): number {
	for (const place of places) {
		const path = mayHave(place, paths) && paths.find((one) => textOf(at(place, one)) !== '');
		if (path) return readCount(at(place, path), path);
	}
	return 0;
}

/** The tools that the provider ran, which OpenAI lists among the output and does not count. */
function toolsRun(places: Json[]): string[] {
	const output = places
		.map((place) => objectsAt(place, 'output'))
		.find((items) => items.length > 0);
	if (!output) {
		// The AI SDK's list has Anthropic's searches too, but their count comes first.
		const content = objectsAt(places.at(-1), 'content');
		return content
			.filter(({ type, providerExecuted }) => type === 'tool-call' && providerExecuted)
			.map(({ toolName }) => `${textOf(toolName).replace(/_preview$/, '')}_call`);
	}
	// Opening a page that a search found is free.
	const isFree = (item: Json) =>
		item.status === 'failed' || /^(open_page|find)/.test(textOf(at(item, 'action.type')));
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

const UNPRICED_TOOL = /^(code_interpreter|image_generation|x_search)_call$/;

/** The calls that carry a fee which no token count shows. `places` end with the body itself. */
export function readCalls(places: Json[], model: string, warnings: string[]): PriceTerms {
	const tools = toolsRun(places);
	const ran = (tool: string) => tools.filter((name) => name === tool).length;
	for (const tool of tools.filter((name) => UNPRICED_TOOL.test(name))) {
		warnings.push(`The provider ran a ${tool}, whose fee is not counted.`);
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
