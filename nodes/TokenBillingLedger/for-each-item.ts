import type { IExecuteFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import type { Ledger } from '../../lib/ledger/ledger';
import { forEachItem as each } from '../shared/for-each-item';
import { allItems, type Outputs } from '../shared/items';
import { connectToLedger } from '../shared/ledger';

/** Does the work for each input item in turn. A fault fails its own item, and the others go on. */
export async function forEachItem(
	context: IExecuteFunctions,
	work: (ledger: Ledger, item: number) => Promise<object | object[]>,
): Promise<Outputs> {
	const ledger = await connectToLedger(context);
	return await each(context, allItems(context), (item) => work(ledger, item));
}

/** A collection's values for one item. */
export const collectionAt = (context: IExecuteFunctions, name: string, item: number): Json =>
	context.getNodeParameter(name, item, {}) as Json;
