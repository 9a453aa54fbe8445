import type { IExecuteFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { readCustomerMap } from '../../lib/usage/customers';
import { DistinctUsage, type Sourced } from '../../lib/usage/distinct';
import { inputsOf } from '../../lib/usage/items';
import { noticesAbout } from '../../lib/usage/notices';
import { readPlainRecord } from '../../lib/usage/plain-record';
import { type ReadOptions, readUsage } from '../../lib/usage/read';
import { checkZone } from '../../lib/usage/timestamp';
import type { RejectedUsage } from '../../lib/usage/types';
import { readQuantityRules } from '../../lib/usage/unpack/quantities';
import { vercelModelName } from '../../lib/usage/vercel-names';
import { rowsFromParameter } from '../shared/earlier-node';
import type { Outcome } from '../shared/errors';
import { showWarnings } from '../shared/hints';
import { perItem } from '../shared/per-item';

export const rejection = (json: RejectedUsage, from: Sourced['from']): Outcome => ({
	json,
	from,
	failure: json.reason,
});

export const customersOf = (context: IExecuteFunctions) =>
	readCustomerMap(rowsFromParameter(context, 'options.customersNode'));

export const renamerOf = (context: IExecuteFunctions) =>
	context.getNodeParameter('options.vercelPreset', 0, false) ? vercelModelName : undefined;

function optionsReader(context: IExecuteFunctions) {
	const now = Date.now();
	const settingsOf = perItem(context, ['options', 'quantities'], (index) => {
		const options = context.getNodeParameter('options', index, {});
		const rules = context.getNodeParameter('quantities.values', index, []) as Json[];
		return {
			now,
			zone: checkZone(String(options.timeZone || 'UTC').trim()),
			shape: String(options.shape ?? '') || undefined,
			rejectEstimates: options.billEstimates === false,
			billFailed: options.billFailed === true,
			billCacheHits: options.billCacheHits === true,
			quantities: readQuantityRules(rules),
		};
	});
	return perItem<ReadOptions>(context, ['fields', 'options', 'quantities'], (index) => {
		const fields = context.getNodeParameter('fields', index, {}) as Json;
		return { ...settingsOf(index), fields: Object.keys(fields).length > 0 ? fields : undefined };
	});
}

function fileLoader(context: IExecuteFunctions, index: number) {
	const names = Object.keys(context.getInputData()[index]?.binary ?? {});
	if (names.length === 0) return undefined;
	return () => Promise.all(names.map((name) => context.helpers.getBinaryDataBuffer(index, name)));
}

/** The usage in the node's input, each id once, and what had to be rejected. */
export async function readInput(context: IExecuteFunctions) {
	const items = context.getInputData();
	const optionsOf = optionsReader(context);
	const { fields, shape } = optionsOf(0);
	const plain = items.map(({ json }, index) =>
		fields || shape ? undefined : readPlainRecord(json, optionsOf(index).zone),
	);
	const others = inputsOf(items.map(({ json }, index) => (plain[index] ? undefined : json)));
	const byIndex = new Map(others.map((input) => [[input.from].flat()[0], input]));

	const distinct = new DistinctUsage();
	const rejected: Outcome[] = [];
	let skipped = 0;
	for (let index = 0; index < items.length; index++) {
		const record = plain[index];
		if (record) distinct.add(record, index);
		const input = record ? undefined : byIndex.get(index);
		if (!input) continue;
		const options = { ...optionsOf(index), loadFiles: fileLoader(context, index) };
		const read = await readUsage(input.value, options);
		for (const usage of read.usage) distinct.add(usage, input.from);
		for (const json of read.rejected) rejected.push(rejection(json, input.from));
		skipped += read.skipped;
	}
	showWarnings(context, noticesAbout(distinct, skipped));
	return { usage: distinct.kept, rejected };
}
