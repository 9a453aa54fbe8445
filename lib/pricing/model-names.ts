import { groupBy } from '../collections';

export const MAX_MODEL_ID_LENGTH = 500;

const MONTH = '(?:0[1-9]|1[0-2])';
const DAY = String.raw`(?:0[1-9]|[12]\d|3[01])`;
const YEAR = String.raw`20\d\d`;
/** 2026-03-01, 20260301, 08-2024, 05-06, 0613 and Mistral's 2411. */
const DATE_SUFFIX = new RegExp(
	`[-@](?:${YEAR}-?${MONTH}-?${DAY}|${MONTH}-${YEAR}|${MONTH}-?${DAY}|2[3-9]${MONTH})$`,
);
const BEDROCK_VERSION = /-v\d+:\d+$|(?<=-20\d{6}|claude-[a-z]+-[\d-]{1,5})-v\d+$/;
/** What follows the base model in a fine-tune's ID, at OpenAI and at Azure. */
const FINE_TUNE = /(?<=(?:^|\/)ft:[^:]+):.*$|(?<=\.ft-).+$/;
/** A path segment, or one of Bedrock's regions and vendors. Any other dot is part of the name. */
const PREFIX =
	/^(?:[^/]*\/|(?:us|us-gov|eu|apac|au|ca|jp|global|regional|ai21|amazon|anthropic|cohere|deepseek|google|meta|minimax|mistral|moonshot|moonshotai|nvidia|openai|qwen|writer|xai|zai)\.)/;

/** The name, and what is left as each provider prefix comes off. */
export function withoutPrefixes(name: string): string[] {
	const rest = name.replace(PREFIX, '');
	return rest === name || rest === '' ? [name] : [name, ...withoutPrefixes(rest)];
}

export const isBedrockName = (name: string): boolean =>
	PREFIX.test(name.slice(name.lastIndexOf('/') + 1).toLowerCase());

/** Azure's data zones as LiteLLM names them, and a regional endpoint in a Vertex AI resource name. */
export const namesRegion = (name: string): boolean =>
	/(?:^|\/)azure\/(?:eu|us)\/|\/locations\/(?!global\/)[\w-]+\/publishers\/anthropic\//i.test(name);

/** Claude's names come as `claude-4.6-sonnet`, `claude-sonnet-4.6` and `claude-sonnet-4-6`. */
export const oneSpelling = (name: string): string =>
	name.includes('claude-')
		? name
				.replace(/claude-(\d(?:[.-]\d)?)-(opus|sonnet|haiku|fable)/, 'claude-$2-$1')
				.replace(/(?<=\d)\.(?=\d)/g, '-')
		: name;

/** The name in lower case, and what is left as its fine-tune, version and date come off. */
export function withoutSuffixes(name: string): string[] {
	const whole = name.trim().toLowerCase();
	const base = whole.replace(FINE_TUNE, '').replace(BEDROCK_VERSION, '');
	return [...new Set([whole, base, base.replace(DATE_SUFFIX, '')])];
}

interface Named {
	id: string;
	aliases: string[];
	hostAliases?: string[];
}

/** Whether a name that the user typed is a model's id, its `provider/id` or an alias. */
export const isNamed = (
	{ provider, id, aliases, hostAliases = [] }: Named & { provider: string },
	name: string,
) =>
	[id, `${provider}/${id}`, ...aliases, ...hostAliases].some(
		(own) => own.toLowerCase() === name.toLowerCase(),
	);

/** Gives the models that have a name, which must be asked for in lower case. */
export function indexBy<T>(models: readonly T[], namesOf: (model: T) => string[]) {
	const entries = models.flatMap((model) =>
		[...new Set(namesOf(model).map((name) => name.toLowerCase()))].map((name) => ({ name, model })),
	);
	const groups = groupBy(entries, ({ name }) => name);
	return (name: string): T[] => groups.get(name)?.map(({ model }) => model) ?? [];
}

/**
 * Gives the models that a name resembles, in groups from the closest on: by id, by alias, without
 * its provider prefix, then without its date. Never by substring.
 */
export function similarNames<T extends Named>(models: readonly T[]): (name: string) => T[][] {
	const byId = indexBy(models, ({ id }) => [id]);
	const byAlias = indexBy(models, ({ aliases }) => aliases);
	const lowerNames = ({ id, aliases }: T) => [id, ...aliases].map((name) => name.toLowerCase());
	const bySpelling = indexBy(models, (model) => lowerNames(model).map(oneSpelling));
	// A listed date stays on, since another snapshot may have another price.
	const byShortName = indexBy(models, (model) =>
		lowerNames(model).flatMap(withoutPrefixes).map(oneSpelling),
	);
	return (name) =>
		withoutSuffixes(name)
			.flatMap((form) => [
				...withoutPrefixes(form).flatMap((rest) => [byId(rest), byAlias(rest)]),
				...withoutPrefixes(form).map((rest) => bySpelling(oneSpelling(rest))),
				// `gpt-4o` may mean `openai/gpt-4o`, but `azure/gpt-4o` does not.
				byShortName(oneSpelling(form)),
			])
			.filter((group) => group.length > 0);
}
