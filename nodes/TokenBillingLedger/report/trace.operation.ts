import { badField } from '../../../lib/errors';
import { traceInvoice as fromInvoice } from '../../../lib/reports/trace/invoice';
import { traceRecord as fromRecord } from '../../../lib/reports/trace/record';
import { readName } from '../../../lib/usage/values';
import { textField } from '../../shared/fields';
import type { Action } from '../action';
import { forEachItem } from '../for-each-item';

export const traceRecord: Action = {
	name: 'Trace Record',
	action: 'Trace a record',
	description: "Give a record's price, meter event and invoice, or why it is held",
	fields: [
		{ ...textField('Request ID', 'requestId', 'chatcmpl-9x8y7z'), required: true },
		textField('Customer ID', 'payer', 'cus_A1b2C3', 'Leave empty to look among all customers'),
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const id = context.getNodeParameter('requestId', item);
			const customer = readName(context.getNodeParameter('payer', item, ''), 'Customer ID');
			const { booked, held, waiting } = await fromRecord(ledger, id, customer);
			const found = [...booked, ...held, ...waiting];
			if (found.length > 0) return found;
			throw badField(
				'Request ID',
				id,
				'is not known',
				'Check it. Records are kept for up to 45 days.',
			);
		}),
};

export const traceInvoice: Action = {
	name: 'Trace Invoice',
	action: 'Trace an invoice',
	description: 'Give the usage and the meter events behind a finalised invoice',
	fields: [
		{ ...textField('Invoice', 'invoice', 'A1B2C3D4-0002', 'Its number or ID'), required: true },
	],

	execute: (context) =>
		forEachItem(context, async (ledger, item) => {
			const invoice = context.getNodeParameter('invoice', item);
			const trace = await fromInvoice(ledger, invoice);
			if (trace) return trace;
			const fix = 'An invoice is known from the first run after Stripe finalises it, for 100 days.';
			throw badField('Invoice', invoice, 'is not known', fix);
		}),
};
