import type { Decimal } from '../decimal';
import type { ModelMatch, PricedModel } from './book-types';
import type { Listing } from './catalogue/data';
import { ANY_COMPATIBLE_HOST, costsDiffer, hostNamed, listingsMeant } from './catalogue/lookup';
import { listedRow } from './listed-row';
import { indexBy, MAX_MODEL_ID_LENGTH, similarNames } from './model-names';

const MAX_REMEMBERED_NAMES = 10_000;

const firstFilled = <T>(groups: T[][]): T[] => groups.find((group) => group.length > 0) ?? [];

function remembering<K, V>(find: (key: K) => V): (key: K) => V {
	const known = new Map<K, V>();
	return (key) => {
		const before = known.get(key);
		if (before !== undefined) return before;
		const found = find(key);
		if (known.size < MAX_REMEMBERED_NAMES) known.set(key, found);
		return found;
	};
}

const isCatalogueName = ({ aliases, hostAliases = [] }: Listing, name: string) =>
	[...aliases, ...hostAliases].some((alias) => alias.toLowerCase() === name);

/**
 * Finds the models that usage may be of: by exact id, then by alias, then by a like name. A like
 * name never crosses to a host or snapshot that the catalogue lists at another cost.
 */
export function modelMatcher(models: PricedModel[], usdRate?: Decimal) {
	const byId = indexBy(models, ({ id }) => [id]);
	const byAlias = indexBy(models, ({ aliases }) => aliases);
	const similar = similarNames(models);
	const rowOf = remembering((model: PricedModel) => listedRow(model, usdRate));

	function search(name: string, host: string | undefined): ModelMatch {
		const lower = name.trim().toLowerCase();
		const meant = listingsMeant(name, host);
		const isMeant = (model: PricedModel) => meant.some((one) => one === rowOf(model)?.listing);
		const fits = (model: PricedModel) => {
			const row = rowOf(model);
			return !row?.hasListedCosts || !meant.some((one) => costsDiffer(one, row.listing));
		};
		const isOfSameCost = (model: PricedModel) => meant.length > 0 && rowOf(model)?.hasListedCosts;
		const isMakers = (model: PricedModel) => rowOf(model)?.listing.isMakers;
		const picked = () =>
			meant.length > 0 ? models.filter((model) => isMeant(model) && rowOf(model)?.isPicked) : [];
		const result = (found: PricedModel[], more?: Partial<ModelMatch>): ModelMatch => ({
			models: found,
			row: found[0] && rowOf(found[0]),
			...more,
		});
		const closest = (groups: PricedModel[][]) => {
			const found = firstFilled([
				...groups.map((group) => group.filter(isMeant)),
				picked(),
				...groups.flatMap((group) => {
					const fitting = group.filter(fits);
					return [fitting.every(isOfSameCost) ? fitting.filter(isMakers) : [], fitting];
				}),
			]);
			if (found.length === 0) return result([], { meant: meant[0], refused: groups[0]?.[0] });
			return result(found, { meant: found.some(isMeant) ? undefined : meant[0] });
		};

		// OpenRouter's `openai/gpt-4o` is no row for the host openai.
		const hosted = (host ? byId(`${host}/${lower}`) : []).filter(
			(model) => !rowOf(model)?.isPicked || rowOf(model)?.listing.provider === host,
		);
		if (hosted.length > 0) return result(hosted);

		const isHostListed = host !== ANY_COMPATIBLE_HOST && meant[0] && meant[0].provider === host;
		const aliased = byAlias(lower);
		const byUser = aliased.filter((model) => {
			const row = rowOf(model);
			return !row?.isPicked || !isCatalogueName(row.listing, lower);
		});
		const ids = firstFilled([byId(lower).filter(({ id }) => id === name), byId(lower)]);
		if (ids.length > 0) {
			const isContested = isHostListed && !ids.some((model) => byUser.includes(model));
			return isContested ? closest([ids]) : result(ids);
		}
		if (byUser.length > 0) return result(byUser);
		if (aliased.length === 0) return closest(similar(name));
		// Tables saved by release 0.1 have the maker's names among the aliases of Bedrock's rows.
		return isHostListed
			? closest([aliased])
			: result(firstFilled([aliased.filter(isMeant), picked(), aliased]));
	}

	const matcherAt = (host?: string) =>
		remembering((name: string) =>
			name.length > MAX_MODEL_ID_LENGTH ? { models: [] } : search(name, host),
		);
	const atNoHost = matcherAt();
	const atHost = remembering((host: string) => matcherAt(hostNamed(host)));
	return (name: string, host?: string): ModelMatch => (host ? atHost(host) : atNoHost)(name);
}
