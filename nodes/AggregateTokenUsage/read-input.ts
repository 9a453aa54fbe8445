import type { IExecuteFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { linkerOf, readCustomerMap } from '../../lib/usage/customers';
import { DistinctUsage } from '../../lib/usage/distinct';
import { type Input, inputsOf } from '../../lib/usage/items';
import { noticesAbout } from '../../lib/usage/notices';
import { readPlainRecord } from '../../lib/usage/plain-record';
import { type ReadOptions, type ReadResult, readUsage } from '../../lib/usage/read';
import type { UsageRecord } from '../../lib/usage/types';
import { vercelModelName } from '../../lib/usage/vercel-names';
import { count } from '../../lib/wording';
import { optionalRows } from '../shared/earlier-node';
import { showWarnings } from '../shared/hints';
import { firstInput, type Outcome, rejected } from '../shared/items';
import { perItem } from '../shared/per-item';
import { readOptionsFrom } from '../shared/reading-options';
import { type LoneWrappers, settleSpans } from './settle-spans';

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

type Read = ReadResult & Pick<Input, 'from'>;

interface Reading {
	markUntimed?: boolean;
	loneWrappers: LoneWrappers;
}

/** The items that are not plain records, by the index of each one's first item. */
async function readOthers(
	context: IExecuteFunctions,
	plain: Array<UsageRecord | undefined>,
	optionsOf: (index: number) => ReadOptions,
): Promise<Map<number, Read>> {
	const reads = new Map<number, Read>();
	if (!plain.includes(undefined)) return reads;
	const items = context.getInputData().map(({ json }) => json);
	const inputs = inputsOf(items, {
		isRead: (index) => plain[index] !== undefined,
		keepsUntimed: context.getNode().typeVersion < 2,
	});
	for (const { value, from } of inputs) {
		const index = firstInput({ from });
		// Export Stripe Rate Card may stand just before this node, and its item is not usage.
		if (Array.isArray(items[index]?.price_table)) continue;
		const options = { ...optionsOf(index), loadFiles: fileLoader(context, index) };
		reads.set(index, { ...(await readUsage(value, options)), from });
	}
	return reads;
}

/** The usage in the node's input, each id once, and what had to be rejected. */
export async function readInput(context: IExecuteFunctions, reading: Reading) {
	const optionsOf = optionsReader(context);
	const { fields, shape } = optionsOf(0);
	const plain = context
		.getInputData()
		.map(({ json }, index) =>
			fields || shape ? undefined : readPlainRecord(json, optionsOf(index).zone),
		);
	const own = { markUntimed: reading.markUntimed, matchesSpans: true };
	const reads = await readOthers(context, plain, (index) => ({ ...optionsOf(index), ...own }));

	const linked = linkerOf([...reads.values()].flatMap(({ links }) => links));
	const distinct = new DistinctUsage();
	const rejects: Outcome[] = [];
	const notices: string[] = [];
	let skipped = 0;
	for (let index = 0; index < plain.length; index++) {
		const record = plain[index];
		if (record) distinct.add(record, index);
		const read = record ? undefined : reads.get(index);
		if (!read) continue;
		for (const usage of read.usage) distinct.add(linked(usage), read.from);
		for (const json of read.rejected) rejects.push(rejected(json, read.from));
		notices.push(...(read.notices ?? []));
		skipped += read.skipped;
	}
	const spans = reads.size > 0 ? settleSpans(distinct.kept, reading.loneWrappers) : undefined;
	const { kept } = spans ?? distinct;
	showWarnings(context, [
		...notices,
		...(spans?.notices ?? []),
		...noticesAbout({ ...distinct, kept }, skipped + (spans?.skipped ?? 0)),
	]);
	return { usage: kept, rejects: rejects.concat(spans?.rejects ?? []) };
}
