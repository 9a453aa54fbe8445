import { setPlanCredit } from '../../lib/billing/credits/service-action';
import { optionsField } from '../shared/fields';
import { showWarnings } from '../shared/hints';
import { toItems } from '../shared/items';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { connectToStripe } from '../shared/transport';
import { creditFields, NO_CREDIT, readCredit } from './credit-fields';
import { pricesField, readPriceTable } from './tables';

const MOVE_ADVICE =
	'New subscribers get this credit. Move earlier subscriptions to the current prices to give it to them.';

export const setOnPlan: Operation = {
	fields: [...creditFields, pricesField, optionsField(meterOptions)],

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { book, card } = (await readPriceTable(context)).table;
		const { amount } = readCredit(context, 0, { currency: book.currency, book });
		const json = await setPlanCredit(stripe, card, amount);
		if (amount.isZero()) {
			showWarnings(context, [NO_CREDIT]);
			return [toItems([{ ...json, reason: NO_CREDIT }])];
		}
		if (json.result === 'changed') showWarnings(context, [MOVE_ADVICE]);
		return [toItems([json])];
	},
};
