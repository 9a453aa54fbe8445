import { TOKEN_TYPES } from '../../usage/types';
import {
	indexBy,
	isBedrockName,
	oneSpelling,
	withoutPrefixes,
	withoutSuffixes,
} from '../model-names';
import { CATALOGUE, keyOf, type Listing, periodAt } from './data';

/** What gateways and price lists call the catalogue's providers. */
const HOST_NAMES = new Map([
	['amazon-bedrock', 'aws'],
	['azure_ai', 'azure'],
	['bedrock', 'aws'],
	['bedrock_converse', 'aws'],
	['cohere_chat', 'cohere'],
	['fireworks_ai', 'fireworks'],
	['gemini', 'google'],
	['github_copilot', 'github-copilot'],
	['mistralai', 'mistral'],
	['moonshot', 'moonshotai'],
	['text-completion-openai', 'openai'],
	['together_ai', 'together'],
	['vertex_ai', 'google'],
	['voyage', 'voyageai'],
	['xai', 'x-ai'],
	['z-ai', 'zai'],
]);

/** The catalogue's name for a provider, or the name itself in lower case. */
export function hostNamed(name: string): string {
	const lower = name.toLowerCase().replace(/^vertex_ai-.*/, 'vertex_ai');
	return HOST_NAMES.get(lower) ?? lower;
}

function buildIndex() {
	const { models } = CATALOGUE;
	const namesOf = ({ id, aliases }: Listing) => [id, ...aliases];
	return {
		hosts: new Set(models.map(({ provider }) => provider)),
		byKey: indexBy(models, (listing) => [keyOf(listing)]),
		byName: indexBy(models, namesOf),
		byHostAlias: indexBy(models, ({ hostAliases = [] }) => hostAliases),
		bySpelling: indexBy(
			models.filter(({ isMakers }) => isMakers),
			(listing) => namesOf(listing).map(oneSpelling),
		),
	};
}

let built: ReturnType<typeof buildIndex> | undefined;
const index = () => (built ??= buildIndex());

export const isListedHost = (host: string): boolean => index().hosts.has(host);

export const listingWithKey = (key: string): Listing | undefined =>
	index().byKey(key.toLowerCase())[0];

/** The listing that a price row was made from. A row may carry its provider in its ID. */
export function listingWithId(provider: string, id: string): Listing | undefined {
	const prefix = `${hostNamed(provider)}/`;
	return listingWithKey(prefix + id) ?? (id.startsWith(prefix) ? listingWithKey(id) : undefined);
}

function listingsNamed(name: string, host: string | undefined): Listing[] {
	const { byName, byHostAlias, bySpelling } = index();
	const named = byName(name);
	const makers = named.filter(({ isMakers }) => isMakers);
	const choices = [
		[...named, ...byHostAlias(name)].filter(({ provider }) => provider === host),
		makers,
		bySpelling(oneSpelling(name)),
		host === undefined ? named : [],
	];
	return choices.find((listings) => listings.length > 0) ?? [];
}

function listingsAt(name: string, host: string | undefined): Listing[] {
	for (const form of withoutSuffixes(name)) {
		let serving = host;
		for (const rest of withoutPrefixes(form)) {
			const found = listingsNamed(rest, serving);
			if (found.length > 0) return found;
			const prefix = hostNamed(rest.slice(0, Math.max(rest.indexOf('/'), 0)));
			if (isListedHost(prefix)) serving ??= prefix;
		}
	}
	return [];
}

/** Clients name this host for any server that speaks its API. */
export const ANY_COMPATIBLE_HOST = 'openai';

/**
 * The listings that usage of this name may be of: the host's own, or else the maker's, or else,
 * where no host is known, that of every host with the name.
 */
export function listingsMeant(name: string, host?: string): Listing[] {
	// A client of the maker's own also calls Bedrock, and then only the name shows it.
	if (isBedrockName(name)) return listingsAt(name, 'aws');
	const found = listingsAt(name, host);
	const isElsewhere = host === ANY_COMPATIBLE_HOST && found[0]?.provider !== host;
	return isElsewhere ? listingsAt(name, undefined) : found;
}

/** A rate that only one of them lists is not known to differ. */
export function costsDiffer(a: Listing, b: Listing): boolean {
	const ours = periodAt(a, CATALOGUE.date).costsPer1k;
	const theirs = periodAt(b, CATALOGUE.date).costsPer1k;
	// OpenRouter passes the maker's costs on, and its listed cache rates are often out of date.
	const isResold =
		[a, b].some(({ provider }) => provider === 'openrouter') && (a.isMakers || b.isMakers);
	return (isResold ? ['input', 'output'] : TOKEN_TYPES).some(
		(type) => ours[type] && theirs[type] && ours[type] !== theirs[type],
	);
}
