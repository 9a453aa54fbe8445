import { costsDiffer, hostNamed, isListedHost, listingsMeant } from './catalogue/lookup';
import { indexBy, similarNames } from './model-names';
import type { ListedRow, PricedModel } from './book-types';
import type { ListedModel } from './price-list';

const prefixOf = (id: string) => id.slice(0, Math.max(id.indexOf('/'), 0));

const hostOf = ({ id, host }: ListedModel) => host ?? (hostNamed(prefixOf(id)) || undefined);

const withoutHost = (listed: ListedModel) =>
	hostNamed(prefixOf(listed.id)) === hostOf(listed)
		? listed.id.slice(listed.id.indexOf('/') + 1)
		: listed.id;

/** Whether a list's entry is known to be for another host or snapshot than the stored model. */
function isAnother(listed: ListedModel, provider: string, row?: ListedRow): boolean {
	const host = hostOf(listed);
	// OpenRouter passes on the cost of the maker that it names.
	const seller = host === 'openrouter' && provider !== host ? hostNamed(prefixOf(listed.id)) : host;
	if (seller && seller !== provider && isListedHost(provider)) return true;
	if (!row?.isPicked && !row?.hasListedCosts) return false;
	const meant = listingsMeant(withoutHost(listed), host);
	return !meant.includes(row.listing) && meant.some((other) => costsDiffer(other, row.listing));
}

/** Finds a stored model in a price list. Hosts charge differently, so its provider's comes first. */
export function listingFinder(list: ListedModel[]) {
	const byId = indexBy(list, ({ id }) => [id]);
	// LiteLLM lists Google's own API with a prefix, and Vertex without.
	const prefixedFirst = [...list.filter(({ id }) => id.includes('/')), ...list];
	const byHostAndId = indexBy(prefixedFirst, (listed) => [
		`${hostOf(listed)}/${withoutHost(listed)}`,
	]);
	const similar = similarNames(list);
	return (model: PricedModel, row?: ListedRow): ListedModel | undefined => {
		const provider = hostNamed(model.provider);
		const id = (row?.isPicked ? row.listing.id : model.id).toLowerCase();
		// `regional.` is the catalogue's word for all of Bedrock's regions, and in no list.
		const names = [id.replace(/^regional\./, 'us.'), ...model.aliases].map((name) =>
			name.toLowerCase(),
		);
		const isOwn = (listed: ListedModel) => !isAnother(listed, provider, row);
		const exact = [
			...names.flatMap((name) => byId(`${provider}/${name}`)),
			...names.flatMap((name) => byHostAndId(`${provider}/${name}`)),
			...names.flatMap(byId),
		].find(isOwn);
		if (exact) return exact;
		// With a provider in front, the name never matches the entry of a host that is not known.
		const near = names
			.flatMap((name) => similar(provider ? `${provider}/${name}` : name))
			.map((group) => group.filter(isOwn));
		return near.find((group) => group.length === 1)?.[0];
	};
}
