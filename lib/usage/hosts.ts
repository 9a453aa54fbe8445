import type { Json } from '../collections';
import { type Condition, has, matches } from './conditions';
import { firstAt, textOf } from './path';
import type { Shape } from './shapes/shape';

const ID = ['id', 'response.id', 'attributes.gen_ai.response.id'];

/** What gives away who served a reply. A gateway comes before the provider behind it. */
const SIGNS: ReadonlyArray<[host: string, Condition]> = [
	['openrouter', matches(ID, /^gen-\d{9,}-/)],
	[
		'openrouter',
		has(
			'usage.is_byok',
			'providerMetadata.openrouter',
			'attributes.trace.metadata.openrouter.provider_name',
		),
	],
	['vercel', has('providerMetadata.gateway', 'attributes.providerMetadata.gateway')],
	['aws', matches(ID, /^msg_bdrk_/)],
	['aws', has('$metadata.requestId', 'ResponseMetadata.RequestId', 'metrics.latencyMs')],
	['google', matches(ID, /^msg_vrtx_/)],
	['azure', has('prompt_filter_results')],
	['groq', has('x_groq')],
	['x-ai', has('usage.cost_in_usd_ticks')],
];

const PROVIDER = [
	...['custom_llm_provider', 'provider', 'model.provider', 'response_metadata.model_provider'],
	...['gen_ai.provider.name', 'llm.provider', 'ai.model.provider', 'gen_ai.system'].map(
		(name) => `attributes.${name}`,
	),
	'ai.proxy.meta.provider_name',
];

/** By the catalogue's name for each. */
const NAMED: ReadonlyArray<[host: string, RegExp]> = [
	['aws', /bedrock|^aws|^amazon/],
	['google', /vertex|gemini|^google|^gcp/],
	['x-ai', /^x[_-]?ai/],
	['moonshotai', /^moonshot/],
	['azure', /^azure|^az\./],
	['vercel', /^gateway|^vercel/],
	['cloudflare', /^workers-ai|^cloudflare/],
	...[
		'openrouter',
		'groq',
		'together',
		'fireworks',
		'cerebras',
		'novita',
		'baseten',
		'databricks',
		'ovhcloud',
		...['openai', 'anthropic', 'deepseek', 'mistral', 'cohere', 'minimax', 'perplexity'],
	].map((host): [string, RegExp] => [host, new RegExp(`^${host}`)]),
];

const HOSTS = new Set([...SIGNS, ...NAMED].map(([host]) => host));

/** Who served the request, where the body shows it. A maker's own reply does not. */
export function hostOf(body: Json, shape: Shape): string | undefined {
	if (shape.host) return shape.host;
	// A log's `host` is usually the sender's own machine.
	if (HOSTS.has(textOf(body.host))) return textOf(body.host);
	if (shape.name === 'record') return undefined;
	const provider = textOf(firstAt(body, PROVIDER)).toLowerCase();
	return (SIGNS.find(([, isSign]) => isSign(body)) ??
		NAMED.find(([, name]) => name.test(provider)))?.[0];
}
