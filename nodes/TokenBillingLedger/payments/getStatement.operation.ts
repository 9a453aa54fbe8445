import { customerNamedIn } from '../../../lib/ledger/balance/check-request';
import { readStatement } from '../../../lib/reports/statement/statement';
import { optionsField, textField } from '../../shared/fields';
import type { Action } from '../action';
import { collectionAt, forEachItem } from '../for-each-item';
import { customerAt, customerField } from './fields';

export const getStatement: Action = {
	name: 'Get Statement',
	action: 'Get a statement',
	description: "Give a customer's balance, usage and invoices as they may see them, without costs",
	fields: [
		customerField,
		optionsField([
			textField(
				'Period',
				'period',
				'2026-11-02',
				'The day that an earlier billing period started on',
			),
		]),
	],
	execute: (context) =>
		forEachItem(context, (ledger, item) => {
			const { period } = collectionAt(context, 'options', item);
			return readStatement(ledger, customerNamedIn(customerAt(context, item)), period);
		}),
};
