import { currency, fields, integer, list, oneOf, text } from '../api/params';
import { route } from '../api/route';

/** One rate stands in for Stripe Tax, which goes by the address and the registrations. */
const TAX_PERCENT = 20;

export const taxOn = (minorUnits: number) => Math.round((minorUnits * TAX_PERCENT) / 100);

const line = fields({ amount: integer(), reference: text(500), tax_behavior: oneOf('exclusive') });
const newCalculation = fields({ currency, customer: text(), line_items: list(line) });

export const taxRoutes = [
	route('POST /v1/tax/calculations', 'tax', newCalculation, ({ account }, params) => {
		account.customers.get(params.customer, 'customer');
		const amount = params.line_items.reduce((total, one) => total + one.amount, 0);
		const calculation = {
			...account.stamp('taxcalc', 'tax.calculation'),
			currency: params.currency,
			customer: params.customer,
			amount_total: amount + taxOn(amount),
			tax_amount_exclusive: taxOn(amount),
		};
		account.objects.set(calculation.id, calculation);
		return calculation;
	}),
];
