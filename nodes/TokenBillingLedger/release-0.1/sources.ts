import type { IDataObject, IExecuteFunctions } from 'n8n-workflow';
import { BillingError } from '../../../lib/errors';
import type { Run } from '../../../lib/release-0.1/ledger/run';
import { readLedger } from '../../../lib/ledger/format-1/state';
import {
	EARLIER_NODES,
	type EarlierNode,
	requiredNodeField,
	requiredRows,
} from '../../shared/earlier-node';

/** All are required: to read nothing in place of billing_seen would bill twice. */
export const sourceFields = (...names: EarlierNode[]) =>
	names.map((name) => requiredNodeField(name));

/** The one item of an earlier step, recognised by a field that only such an item has. */
export function itemFrom<T>(
	context: IExecuteFunctions,
	source: EarlierNode,
	field: keyof T & string,
): T {
	const [item] = requiredRows(context, source);
	if (item && field in item) return item as T;
	const [displayName, , job] = EARLIER_NODES[source];
	throw new BillingError(
		`The node named in "${displayName}" gave no ${field}`,
		`Name the earlier node that ${job}.`,
	);
}

export const runFrom = (context: IExecuteFunctions) => itemFrom<Run>(context, 'runNode', 'run_id');

export const ledgerFrom = (context: IExecuteFunctions) =>
	readLedger(itemFrom<IDataObject>(context, 'ledgerNode', 'state'), Date.now());
