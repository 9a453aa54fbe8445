const CREATORS: Array<[RegExp, string]> = [
	[/^(gpt-|chatgpt-|o\d(-|$)|text-embedding-(3|ada)|codex-)/, 'openai'],
	[/^claude-/, 'anthropic'],
	[/^(gemini|gemma)-/, 'google'],
	[/^grok-/, 'xai'],
	[/^deepseek-/, 'deepseek'],
	[/^(mistral|mixtral|ministral|magistral|codestral|devstral|pixtral)-/, 'mistral'],
	[/^command(-|$)/, 'cohere'],
	[/^llama-/, 'meta'],
	[/^nova-/, 'amazon'],
];

/**
 * A model as Vercel AI Gateway names it: its creator, a slash, and its name without a date, such as
 * `anthropic/claude-sonnet-4.5`. A name whose creator is unknown stays as it is.
 */
export function vercelModelName(model: string): string {
	const name = model
		.toLowerCase()
		.replace(/^.*\/|^(?:[a-z-]+\.)?(?:anthropic|amazon|cohere)\./, '')
		.replace(/-v\d+:\d+$/, '')
		.replace(/[-@](?:20\d\d-?\d\d-?\d\d|latest)$/, '');
	const creator = CREATORS.find(([pattern]) => pattern.test(name))?.[1];
	if (!creator) return model;
	// Anthropic's API writes a version with a dash, and the gateway with a point.
	return `${creator}/${creator === 'anthropic' ? name.replace(/-(\d)-(\d)(?=-|$)/, '-$1.$2') : name}`;
}
