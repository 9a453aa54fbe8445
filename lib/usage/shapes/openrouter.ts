import { always, both, has, matches } from '../conditions';
import type { Shape } from './shape';

export const openRouterGeneration: Shape = {
	name: 'openrouter-generation',
	label: 'OpenRouter Generation',
	roots: [''],
	// `tokens_prompt` and `tokens_completion` are another tokenizer's, and are not what is billed.
	// Reasoning is inside the completion, even where its own count is the larger.
	counts: {
		input: 'native_tokens_prompt',
		output: 'native_tokens_completion',
		inside: { cache: 'native_tokens_cached' },
		image: { output: 'native_tokens_completion_images' },
	},
	timestamp: 'created_at',
	customer: 'external_user',
	host: 'openrouter',
	costUsd: ['total_cost', 'usage'],
	ignored: /^(tokens_(prompt|completion)|native_tokens_reasoning|cache_discount)$/,
	failed: matches('finish_reason', /^error$/),
};

export const openRouterExport: Shape = {
	name: 'openrouter-export',
	label: 'OpenRouter Activity Export',
	roots: [''],
	counts: {
		input: 'tokens_prompt',
		output: 'tokens_completion',
		inside: { cache: 'tokens_cached', cacheWrite: 'tokens_cache_write' },
	},
	ignored: /^tokens_reasoning$/,
	id: 'generation_id',
	model: 'model_permaslug',
	timestamp: 'created_at',
	isUtc: true,
	customer: ['user', 'api_key_name'],
	host: 'openrouter',
	costUsd: 'cost_total',
	doubts: [
		{
			when: matches(['cost_web_search', 'cost_file_processing'], /[1-9]/),
			warning:
				"The fee for search or file processing is only in OpenRouter's stated cost, and in no count.",
		},
	],
};

/** A row of the activity API, which sums a day. */
export const openRouterDay: Shape = {
	name: 'openrouter-day',
	label: 'OpenRouter Daily Activity',
	roots: [''],
	when: both(has('date'), has('model_permaslug'), has('requests')),
	counts: {
		input: 'prompt_tokens',
		output: 'completion_tokens',
		inside: { cache: 'cached_tokens' },
	},
	ignored: /^reasoning_tokens$/,
	bucket: ['endpoint_id', 'provider_name', 'model_permaslug'],
	timestamp: 'date',
	isUtc: true,
	host: 'openrouter',
	costUsd: 'usage',
	summed: always,
};
