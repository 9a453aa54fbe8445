import type { IDataObject, IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import type { Run } from '../../lib/ledger/run';
import { readLedger } from '../../lib/ledger/state';
import { earlierNodeField, rowsOfNode } from '../shared/earlier-node';

/** The earlier nodes that the operations read, each with its name in the shipped workflow. */
const SOURCES = {
	pricesNode: ['Price Table Node', 'Read prices', 'reads billing_prices'],
	customersNode: ['Customer Table Node', 'Read customers', 'reads billing_customers'],
	runNode: ['Start Run Node', 'Start run', 'starts the run'],
	openRowNode: ['Open Row Node', 'Find open usage', 'reads the oldest open row of billing_inbox'],
	ledgerNode: ['Ledger Row Node', 'Read ledger', 'reads billing_ledger'],
	batchNode: ['Next Batch Node', 'Next batch', 'chooses the batch'],
	claimNode: ['Claim Node', 'Claim usage', 'claims rows of billing_inbox'],
	seenNode: ['Seen IDs Node', 'Read seen IDs', 'reads billing_seen'],
	totalNode: ['Total Node', 'Total', 'totals the batch'],
	listNode: ['Node', 'Total', 'gave the list'],
} as const;

type Source = keyof typeof SOURCES;

export const sourceFields = (...names: Source[]): INodeProperties[] =>
	names.map((name) => {
		const [displayName, example, job] = SOURCES[name];
		const description = `The name of the earlier node that ${job}`;
		return { ...earlierNodeField({ displayName, name, example, description }), required: true };
	});

/** A blank name is an error here: to read nothing in place of billing_seen would bill twice. */
export const rowsFrom = (context: IExecuteFunctions, source: Source): IDataObject[] =>
	rowsOfNode(context, String(context.getNodeParameter(source, 0)).trim());

/** The one item of an earlier step, recognised by a field that only such an item has. */
export function itemFrom<T>(
	context: IExecuteFunctions,
	source: Source,
	field: keyof T & string,
): T {
	const [item] = rowsFrom(context, source);
	if (item && field in item) return item as T;
	const [displayName, , job] = SOURCES[source];
	throw new BillingError(
		`The node named in "${displayName}" gave no ${field}`,
		`Name the earlier node that ${job}.`,
	);
}

export const runFrom = (context: IExecuteFunctions) => itemFrom<Run>(context, 'runNode', 'run_id');

export const ledgerFrom = (context: IExecuteFunctions) =>
	readLedger(itemFrom<IDataObject>(context, 'ledgerNode', 'state'), Date.now());
