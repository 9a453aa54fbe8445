import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { INTAKE_LIMITS, recordUsage } from '../../../lib/ledger/intake';
import { inputsOf } from '../../../lib/usage/items';
import { Allowance } from '../../../lib/usage/limits';
import { type ReadResult, readUsage } from '../../../lib/usage/read';
import { usageMapping } from '../../AggregateTokenUsage/fields';
import { fileLoader, optionsReader } from '../../AggregateTokenUsage/read-input';
import { mappedFields, optionsField, textField } from '../../shared/fields';
import { showWarnings } from '../../shared/hints';
import { allItems, firstInput, toItem } from '../../shared/items';
import { connectToLedger } from '../../shared/ledger';
import { quantitiesField, readingOptions } from '../../shared/reading-options';
import type { Action } from '../action';

const mapping = mappedFields([
	...(usageMapping.options as INodeProperties[]),
	textField(
		'Hold ID',
		'hold_id',
		'request-1234',
		'Ends the reservation that a check made under it',
	),
]);

/** Repeats are kept, since the ledger tells a plain one from a conflict. */
async function readItems(context: IExecuteFunctions) {
	const optionsOf = optionsReader(context);
	const reads: ReadResult[] = [];
	for (const input of inputsOf(context.getInputData().map(({ json }) => json))) {
		const item = firstInput(input);
		const options = { ...optionsOf(item), ...INTAKE_LIMITS, loadFiles: fileLoader(context, item) };
		reads.push(await readUsage(input.value, { ...options, markUntimed: true }));
	}
	const usage = reads.flatMap((read) => read.usage);
	const rejected = reads.flatMap((read) => read.rejected);
	const allowance = new Allowance(INTAKE_LIMITS.maxRecords, INTAKE_LIMITS.maxRejects);
	allowance.checkRecords(usage.length);
	allowance.checkRejects(rejected.length, rejected[0]?.reason);
	const links = reads.flatMap((read) => read.links);
	return { usage, rejected, links, notices: reads.flatMap((read) => read.notices ?? []) };
}

export const record: Action = {
	name: 'Record',
	action: 'Record usage',
	description: "Store usage records, providers' replies or files, for the next run to bill",
	fields: [mapping, quantitiesField, optionsField(readingOptions)],

	async execute(context) {
		const ledger = await connectToLedger(context);
		const json = await recordUsage(ledger, await readItems(context));
		const held = json.reasons.map((reason) => `Held, and not billed yet: ${reason}`);
		showWarnings(context, [...held, ...json.warnings]);
		return [[toItem({ json, from: allItems(context) })]];
	},
};
