import type { IDataObject, IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { BillingError, quote } from '../../lib/errors';
import { textField } from './fields';
import { rowsOf } from './items';

// A table comes from a node named in a parameter. An expression such as `$('Node').all()` would
// copy it through n8n's expression sandbox, which has limits of 128 MB and five seconds.

/** By parameter: its label, the node's name in the shipped workflows, and what that node does. */
export const EARLIER_NODES = {
	pricesNode: ['Price Table Node', 'Read prices', 'gives the price rows'],
	priceListNode: ['Price List Node', 'Fetch price list', 'fetches the public price list'],
	customersNode: [
		'Customer Table Node',
		'Read customers',
		'reads billing_customers or gives rows with customer_ref and stripe_customer_id',
	],
	historyNode: ['History Table Node', 'Read history', 'reads billing_history'],
	inboxNode: ['Inbox Table Node', 'Read inbox', 'reads billing_inbox'],
	ledgerNode: ['Ledger Table Node', 'Read ledger', 'reads billing_ledger'],
	receiptsNode: ['Receipt Table Node', 'Read receipts', 'reads billing_receipts'],
	seenNode: ['Seen ID Table Node', 'Read seen IDs', 'reads billing_seen'],
	sentNode: ['Sent Alert Table Node', 'Read sent alerts', 'reads billing_sent_alerts'],

	batchNode: ['Next Batch Node', 'Next batch', 'chooses the batch'],
	claimNode: ['Claim Node', 'Claim usage', 'claims rows of billing_inbox'],
	listNode: ['List Node', 'Total', 'gives the list'],
	openRowNode: ['Open Row Node', 'Find open usage', 'reads the oldest open row of billing_inbox'],
	runNode: ['Start Run Node', 'Start run', 'starts the run'],
	subscriptionsNode: ['Subscriptions Node', 'List subscriptions', 'lists the subscriptions'],
	totalNode: ['Total Node', 'Total', 'totals the batch'],
} as const;

export type EarlierNode = keyof typeof EARLIER_NODES;

type Parameter = EarlierNode | `options.${EarlierNode}`;

/** `use` is a sentence or two on what this operation does with the rows. */
export function nodeField(name: EarlierNode, use?: string): INodeProperties {
	const [displayName, example, job] = EARLIER_NODES[name];
	const description = `The name of the earlier node that ${job}${use ? `. ${use}` : ''}`;
	return textField(displayName, name, example, description);
}

export const requiredNodeField = (name: EarlierNode, use?: string): INodeProperties => ({
	...nodeField(name, use),
	required: true,
});

const nameIn = (context: IExecuteFunctions, parameter: Parameter) =>
	String(context.getNodeParameter(parameter, 0, '')).trim();

export const isNamed = (context: IExecuteFunctions, parameter: Parameter) =>
	nameIn(context, parameter) !== '';

/** The rows that the node named in a parameter gave in its latest run. A blank name is an error. */
export function requiredRows(context: IExecuteFunctions, parameter: Parameter): IDataObject[] {
	const nodeName = nameIn(context, parameter);
	const ran = context.getParentNodes(context.getNode().name).some(({ name }) => name === nodeName);
	const node = ran ? context.getWorkflowDataProxy(0).$(nodeName) : undefined;
	if (!node?.isExecuted) {
		throw new BillingError(
			`No node named ${quote(nodeName)} ran before this one`,
			"If you renamed that node, put its new name into this node's parameters.",
		);
	}
	return rowsOf(node.all(0));
}

/** The same, but a blank name gives no rows. */
export const optionalRows = (context: IExecuteFunctions, parameter: Parameter): IDataObject[] =>
	isNamed(context, parameter) ? requiredRows(context, parameter) : [];
