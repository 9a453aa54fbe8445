import { Decimal } from '../../decimal';
import { toIso } from '../../time';
import { CATALOGUE, keyOf, type Listing, periodAt } from './data';

/** The editor searches labels for the typed text, so a label spells the model with spaces too. */
function labelOf(listing: Listing): string {
	const words = listing.id.replace(/^.*\//, '').replace(/[-_]/g, ' ');
	const name = listing.name?.replace(/(?<=[a-z])-/gi, ' ') ?? words;
	return `${name} (${keyOf(listing)})`;
}

function summaryOf(listing: Listing, now: number): string {
	const { costsPer1k } = periodAt(listing, toIso(now));
	const costs = ['input', 'output'].flatMap((kind) => {
		const per1k = costsPer1k[kind];
		return per1k ? `${new Decimal(per1k).times(1000)} ${kind}` : [];
	});
	return `USD per 1M tokens: ${costs.join(', ')}`;
}

/** Every model as the editor offers it. The makers' own come before those that others host. */
export const listCatalogue = (now: number) =>
	[...CATALOGUE.models]
		.sort((a, b) => Number(b.isMakers ?? false) - Number(a.isMakers ?? false))
		.map((listing) => ({
			key: keyOf(listing),
			label: labelOf(listing),
			summary: summaryOf(listing, now),
		}));
