// The prices and the free tokens behind a statement's amounts.
import { includedFor } from '../../billing/plans/included';
import { uniqueBy } from '../../collections';
import { Decimal, sum } from '../../decimal';
import type { Period, Segment } from '../../ledger/books/accounts';
import type { Entry } from '../../ledger/books/entries';
import type { State } from '../../ledger/books/state';
import { freeTokensOf } from '../../ledger/invoicing/rating';
import { tieredOf } from '../../ledger/invoicing/tariffs';
import { STATED_COST_MODEL } from '../../pricing/stated-cost';
import { toIso } from '../../time';
import { countsTokens } from '../../usage/rate-class';

/** Those that the usage was billed at. The price of a gateway's stated cost is the markup itself. */
export function pricesIn({ tables, book }: State, entries: Entry[], period?: Period) {
	const used =
		period?.usage ?? entries.map((one): Segment => [one.table, one.model, one.tokenType, '']);
	const prices = used.flatMap(([table, model, tokenType, , ownPrice]) => {
		const tariff = ownPrice && book.tie?.tariffs[ownPrice];
		const price = tariff ? tieredOf(tariff) : tables.price(tables.byId(table), model, tokenType);
		if (!price || model === STATED_COST_MODEL) return [];
		const tiers = price.tiers.map(({ upToTokens, pricePer1k }) => ({
			up_to: upToTokens,
			price_per_1k: pricePer1k.toFixed(),
		}));
		const tiering = tiers.length > 1 ? price.type : 'flat';
		return [{ model, token_type: tokenType, since: toIso(table), tiering, tiers }];
	});
	return uniqueBy(prices, ({ since, ...price }) => JSON.stringify(price)).sort(
		(a, b) => a.model.localeCompare(b.model) || a.token_type.localeCompare(b.token_type),
	);
}

/** An empty model or token type stands for all of them. */
export function includedIn(state: State, period: Period) {
	const { tables } = state;
	const segments = period.usage.filter(([, model]) => model !== STATED_COST_MODEL);
	const perPrice = uniqueBy(segments, ([, model, type]) => `${type} ${model}`).map(
		([table, model, type]) => {
			const price = tables.price(tables.byId(table), model, type);
			const own = segments.filter((one) => one[1] === model && one[2] === type);
			const tokens = price ? includedFor(period.included, price) : 0;
			return { model, type, tokens, quantity: sum(own.map((one) => one[3])) };
		},
	);
	const row = (model: string, token_type: string, tokens: number, quantity: Decimal) => ({
		...{ model, token_type, tokens },
		used: Decimal.min(tokens, quantity).toFixed(),
	});
	const beyond = (model?: string) =>
		sum(
			perPrice
				.filter((one) => countsTokens(one.type) && (model ?? one.model) === one.model)
				.map(({ quantity, tokens }) => Decimal.max(0, quantity.minus(tokens))),
		);
	const { total, byModel } = freeTokensOf(state, period);
	const perModel = [...byModel].map(([model, tokens]) => row(model, '', tokens, beyond(model)));
	return [
		...perPrice.map(({ model, type, tokens, quantity }) => row(model, type, tokens, quantity)),
		...perModel,
		row('', '', total, beyond().minus(sum(perModel.map(({ used }) => used)))),
	].filter(({ tokens }) => tokens > 0);
}
