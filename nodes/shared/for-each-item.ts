import type { IExecuteFunctions } from 'n8n-workflow';
import { count } from '../../lib/wording';
import { describeError, finish } from './errors';
import { showWarnings } from './hints';
import type { Outcome, Outputs } from './items';

/**
 * Does `work` for each input item in turn, and shows the warnings that it adds. A fault fails its
 * own item, and the others go on.
 */
export async function forEachItem(
	context: IExecuteFunctions,
	indexes: number[],
	work: (index: number, warnings: string[]) => Promise<object | object[]>,
): Promise<Outputs> {
	const warnings: string[] = [];
	const outcomes: Outcome[][] = [];
	for (const from of indexes) {
		try {
			outcomes.push([await work(from, warnings)].flat().map((json) => ({ json, from })));
		} catch (error) {
			const json = context.getInputData()[from]?.json ?? {};
			outcomes.push([{ json, from, failure: describeError(error) }]);
		}
	}
	showWarnings(context, warnings);
	return finish(context, outcomes.flat(), (failed) => `${count(failed, 'item')} failed`);
}
