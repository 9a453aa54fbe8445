import { setPlanCredit } from '../../lib/billing/credits/service-action';
import { showWarnings } from '../shared/hints';
import { creditFields, readCredit } from './credit-fields';
import type { Operation } from './operation';
import { optionsField, pricesField, readPriceTable } from './tables';

const MOVE_ADVICE =
	'New subscribers get this credit. Move earlier subscriptions to the current prices to give it to them.';

export const setOnPlan: Operation = {
	fields: [...creditFields, pricesField, optionsField()],

	async execute(context, stripe) {
		const { book, card } = readPriceTable(context).table;
		const { amount } = readCredit(context, 0, { currency: book.currency, book });
		const json = await setPlanCredit(stripe, card, amount);
		if (json.result === 'changed') showWarnings(context, [MOVE_ADVICE]);
		return [{ json, from: 0 }];
	},
};
