import { getCustomerUsage } from '../../../lib/ledger/customer-usage';
import { badField } from '../../../lib/errors';
import { isBlank } from '../../../lib/tables';
import { parseTimestamp } from '../../../lib/usage/timestamp';
import { requiredName } from '../../../lib/usage/values';
import { optionsField } from '../../shared/fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerField, timeField } from './fields';

function daysBetween(from: unknown, to: unknown, now: number) {
	if (isBlank(from) && isBlank(to)) return undefined;
	if (isBlank(from)) throw badField('From', from, 'leaves To alone', 'Give both, or neither.');
	const fromMs = parseTimestamp(from);
	const toMs = isBlank(to) ? now : parseTimestamp(to);
	if (toMs <= fromMs) throw badField('From', from, 'is not before To', 'Give an earlier day.');
	return { fromMs, toMs };
}

export const getUsage: Action = {
	name: 'Get',
	action: "Get a customer's usage",
	description: 'Give what a customer has used in this billing period, by model and token type',
	fields: [
		customerField("The customer's ID in Stripe, or your own name for them from the customer table"),
		optionsField([
			timeField('From', 'from', 'The first UTC day to count, in place of the billing period'),
			timeField('To', 'to', 'The end of the last UTC day to count. Without it, today is the last.'),
		]),
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const given = context.getNodeParameter('customer', item);
			const customer = requiredName(given, 'Customer ID', 'Name the customer.');
			const { from, to } = collectionAt(context, 'options', item);
			return await getCustomerUsage(ledger, customer, daysBetween(from, to, ledger.now()));
		}),
};
