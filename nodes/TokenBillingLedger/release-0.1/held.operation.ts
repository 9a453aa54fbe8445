import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { jsonParse } from 'n8n-workflow';
import { summariseHeld } from '../../../lib/ledger/format-1/read';
import { listHeld as list, releaseHeld as release } from '../../../lib/release-0.1/ledger/release';
import { inputRows, toItems } from '../../shared/items';
import type { Operation } from '../../shared/operation';
import { rowsOrNone } from './outputs';

const requestField = (description: string): INodeProperties => ({
	displayName: 'Request',
	name: 'request',
	type: 'json',
	default: '{}',
	description,
});

function requestOf(context: IExecuteFunctions): unknown {
	const request = context.getNodeParameter('request', 0);
	return typeof request === 'string'
		? jsonParse(request, { errorMessage: 'Request is not JSON' })
		: request;
}

export const listHeld: Operation = {
	fields: [requestField('Chooses rows by any of key, cause, stripe_customer_id and model')],

	execute(context) {
		const rows = inputRows(context);
		return [toItems([{ summary: summariseHeld(rows), held: list(rows, requestOf(context)) }])];
	},
};

export const releaseHeld: Operation = {
	fields: [
		requestField(
			'Chooses rows by any of key, cause, stripe_customer_id and model. It may add decision, set_stripe_customer_id and set_model.',
		),
	],

	execute(context) {
		const rows = release(inputRows(context), requestOf(context));
		return rowsOrNone(rows);
	},
};
