import type { IExecuteFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { linkerOf, readCustomerMap } from '../../lib/usage/customers';
import { DistinctUsage } from '../../lib/usage/distinct';
import { type Input, inputsOf } from '../../lib/usage/items';
import { noticesAbout } from '../../lib/usage/notices';
import { readPlainRecord } from '../../lib/usage/plain-record';
import { type ReadOptions, type ReadResult, readUsage } from '../../lib/usage/read';
import { vercelModelName } from '../../lib/usage/vercel-names';
import { count } from '../../lib/wording';
import { optionalRows } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { firstInput, type Outcome, rejected } from '../shared/items';
import { perItem } from '../shared/per-item';
import { readOptionsFrom } from '../shared/reading-options';

export const summariseRejects = (failed: number) =>
	`${count(failed, 'record')} ${failed === 1 ? 'was' : 'were'} rejected`;

export const customersOf = (context: IExecuteFunctions) =>
	readCustomerMap(optionalRows(context, 'options.customersNode'));

export const renamerOf = (context: IExecuteFunctions) =>
	context.getNodeParameter('options.vercelPreset', 0, false) ? vercelModelName : undefined;

export function optionsReader(context: IExecuteFunctions) {
	const now = Date.now();
	const settingsOf = perItem(context, ['options', 'quantities'], (index) => {
		const options = context.getNodeParameter('options', index, {});
		const rules = context.getNodeParameter('quantities.values', index, []) as Json[];
		return { ...readOptionsFrom(options, rules), now, rejectEmpty: true };
	});
	return perItem<ReadOptions>(context, ['fields', 'options', 'quantities'], (index) => {
		const fields = context.getNodeParameter('fields', index, {}) as Json;
		return { ...settingsOf(index), fields: Object.keys(fields).length > 0 ? fields : undefined };
	});
}

export function fileLoader(context: IExecuteFunctions, index: number) {
	const names = Object.keys(context.getInputData()[index]?.binary ?? {});
	if (names.length === 0) return undefined;
	return () => Promise.all(names.map((name) => context.helpers.getBinaryDataBuffer(index, name)));
}

/** The usage in the node's input, each id once, and what had to be rejected. */
export async function readInput(context: IExecuteFunctions, { markUntimed = false } = {}) {
	const items = context.getInputData();
	const optionsOf = optionsReader(context);
	const { fields, shape } = optionsOf(0);
	const plain = items.map(({ json }, index) =>
		fields || shape ? undefined : readPlainRecord(json, optionsOf(index).zone),
	);
	const inputs = inputsOf(
		items.map(({ json }) => json),
		(index) => plain[index] !== undefined,
	);

	const reads = new Map<number, ReadResult & Pick<Input, 'from'>>();
	for (const { value, from } of inputs) {
		const index = firstInput({ from });
		// Export Stripe Rate Card may stand just before this node, and its item is not usage.
		if (Array.isArray(items[index]?.json.price_table)) continue;
		const options = { ...optionsOf(index), markUntimed, loadFiles: fileLoader(context, index) };
		reads.set(index, { ...(await readUsage(value, options)), from });
	}

	const linked = linkerOf([...reads.values()].flatMap(({ links }) => links));
	const distinct = new DistinctUsage();
	const rejects: Outcome[] = [];
	let skipped = 0;
	for (let index = 0; index < items.length; index++) {
		const record = plain[index];
		if (record) distinct.add(record, index);
		const read = record ? undefined : reads.get(index);
		if (!read) continue;
		for (const usage of read.usage) distinct.add(linked(usage), read.from);
		for (const json of read.rejected) rejects.push(rejected(json, read.from));
		skipped += read.skipped;
	}
	showWarnings(context, noticesAbout(distinct, skipped));
	return { usage: distinct.kept, rejects };
}
