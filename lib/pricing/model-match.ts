import { groupBy } from '../collections';

export const MAX_MODEL_ID_LENGTH = 500;
const MAX_REMEMBERED_NAMES = 10_000;

const MONTH = '(?:0[1-9]|1[0-2])';
const DAY = String.raw`(?:0[1-9]|[12]\d|3[01])`;
const YEAR = String.raw`20\d\d`;
/** 2026-03-01, 20260301, 08-2024, 05-06, 0613 and Mistral's 2411. */
const DATE_SUFFIX = new RegExp(
	`[-@](?:${YEAR}-?${MONTH}-?${DAY}|${MONTH}-${YEAR}|${MONTH}-?${DAY}|2[3-9]${MONTH})$`,
);
const BEDROCK_VERSION = /-v\d+:\d+$|(?<=-20\d{6})-v\d+$/;
/** A path segment, or one of Bedrock's regions and vendors. Any other dot is part of the name. */
const PREFIX =
	/^(?:[^/]*\/|(?:us|us-gov|eu|apac|au|ca|jp|global|regional|ai21|amazon|anthropic|cohere|deepseek|google|meta|minimax|mistral|moonshot|moonshotai|nvidia|openai|qwen|writer|xai|zai)\.)/;

/** The name, and what is left as each provider prefix comes off. */
function withoutPrefixes(name: string): string[] {
	const rest = name.replace(PREFIX, '');
	return rest === name || rest === '' ? [name] : [name, ...withoutPrefixes(rest)];
}

function withoutSuffixes(name: string): string[] {
	const unversioned = name.replace(BEDROCK_VERSION, '');
	return [...new Set([name, unversioned, unversioned.replace(DATE_SUFFIX, '')])];
}

interface Named {
	id: string;
	aliases: string[];
}

/** Whether a name that the user typed is a model's id, its `provider/id` or an alias. */
export const isNamed = ({ provider, id, aliases }: Named & { provider: string }, name: string) =>
	[id, `${provider}/${id}`, ...aliases].some((own) => own.toLowerCase() === name.toLowerCase());

function indexBy<T>(models: T[], namesOf: (model: T) => string[]) {
	const entries = models.flatMap((model) =>
		[...new Set(namesOf(model).map((name) => name.toLowerCase()))].map((name) => ({ name, model })),
	);
	const groups = groupBy(entries, ({ name }) => name);
	return (name: string) => groups.get(name)?.map(({ model }) => model);
}

/**
 * Finds the models that a name may mean: by exact id, then by alias, then without its provider
 * prefix and date suffix. Never by substring. More than one result means the name is ambiguous.
 */
export function modelMatcher<T extends Named>(models: T[]): (name: string) => T[] {
	const exact = new Map(models.map((model) => [model.id, [model]]));
	const byId = indexBy(models, ({ id }) => [id]);
	const byAlias = indexBy(models, ({ aliases }) => aliases);
	// A listed date stays on, since another snapshot may have another price.
	const byShortName = indexBy(models, ({ id, aliases }) =>
		[id, ...aliases].flatMap((name) => withoutPrefixes(name.toLowerCase())),
	);

	function search(name: string): T[] {
		for (const form of withoutSuffixes(name.trim().toLowerCase())) {
			for (const candidate of withoutPrefixes(form)) {
				const found = byId(candidate) ?? byAlias(candidate);
				if (found) return found;
			}
			// `gpt-4o` may mean `openai/gpt-4o`, but `azure/gpt-4o` does not.
			const found = byShortName(form);
			if (found) return found;
		}
		return [];
	}

	const remembered = new Map<string, T[]>();
	return (name) => {
		const known = exact.get(name) ?? remembered.get(name);
		if (known) return known;
		if (name.length > MAX_MODEL_ID_LENGTH) return [];
		const found = search(name);
		if (remembered.size < MAX_REMEMBERED_NAMES) remembered.set(name, found);
		return found;
	};
}
