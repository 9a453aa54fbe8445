// The rows of a statement. The journal spreads free tokens over whatever was used next, so here each
// row is at its own price, which a customer can check, and what was free is taken off once.
import { groupBy } from '../../collections';
import { Decimal, sum, ZERO } from '../../decimal';
import type { Period } from '../../ledger/books/accounts';
import type { Entry } from '../../ledger/books/entries';
import { priceKey } from '../../ledger/books/price-tables';
import type { State } from '../../ledger/books/state';
import { freeTokensOf, ratePeriod } from '../../ledger/invoicing/rating';
import { STATED_COST_MODEL } from '../../pricing/stated-cost';
import { amountFor } from '../../pricing/tiers';
import { toIso } from '../../time';

const SHARE_DECIMALS = 15;

function pricerFor(state: State, period: Period): (entry: Entry) => Decimal {
	const { tables } = state;
	const free = freeTokensOf(state, period);
	const { byPrice } = ratePeriod(state, period);
	const segments = groupBy(period.usage, ([, model, tokenType]) => priceKey(model, tokenType));
	return ({ table, model, tokenType, quantity, amount }) => {
		const key = priceKey(model, tokenType);
		const own = segments.get(key);
		if (!own) return ZERO;
		const isFlat = own.every(
			([id, , , , ownPrice]) =>
				!ownPrice && tables.price(tables.byId(id), model, tokenType)?.tiers.length === 1,
		);
		const price = isFlat && tables.price(tables.byId(table), model, tokenType);
		if (price) return amountFor(new Decimal(quantity), price.tiers[0].pricePer1k);
		if (free.total + free.byModel.size === 0) return new Decimal(amount);
		const share = new Decimal(quantity).div(sum(own.map((one) => one[3])));
		return share.times(byPrice.get(key) ?? 0).toDecimalPlaces(SHARE_DECIMALS);
	};
}

/** The quantity of usage that is billed by a gateway's stated cost is that cost, so it is left out. */
export function usageIn(state: State, entries: Entry[], period?: Period) {
	const priceOf = period ? pricerFor(state, period) : () => ZERO;
	const keyOf = ({ timeMs, label, model, tokenType }: Entry) =>
		`${toIso(timeMs).slice(0, 10)} ${label ?? model} ${tokenType}`;
	return [...groupBy(entries, keyOf)]
		.sort(([a], [b]) => a.localeCompare(b))
		.map(([, same]) => {
			const [{ timeMs, label, model, tokenType }] = same;
			const isCounted = same.every((one) => one.model !== STATED_COST_MODEL);
			return {
				day: toIso(timeMs).slice(0, 10),
				model: label ?? model,
				token_type: isCounted ? tokenType : '',
				quantity: isCounted ? sum(same.map(({ quantity }) => quantity)).toFixed() : null,
				amount: sum(same.map(priceOf)).toFixed(),
			};
		})
		.filter(({ quantity, amount }) => amount !== '0' || (quantity ?? '0') !== '0');
}
