import type { IExecuteFunctions } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import { parseSettings, type PriceSettings, type RawSettings } from '../../lib/pricing/settings';
import { isMapped, typedList } from './rows';
import { isVersion1 } from '../shared/versions';

const SINGLE_VALUES = ['currency', 'globalMarkup', 'roundingIncrement', 'tiering'];
const PARAMETERS = [...SINGLE_VALUES, 'tiers', 'markupOverrides', 'options'];

const rawSettingsAt = (context: IExecuteFunctions, item: number): RawSettings => ({
	...context.getNodeParameter('options', item, {}),
	...Object.fromEntries(SINGLE_VALUES.map((name) => [name, context.getNodeParameter(name, item)])),
	tiers: typedList(context, 'tiers', item),
	overrides: typedList(context, 'markupOverrides', item),
	fitsStripe: !isVersion1(context),
});

function checkSameForAllItems(context: IExecuteFunctions): void {
	const first = JSON.stringify(rawSettingsAt(context, 0));
	const other = context
		.getInputData()
		.findIndex((_, item) => JSON.stringify(rawSettingsAt(context, item)) !== first);
	if (other < 0) return;
	throw new BillingError(
		`The price settings of item ${other} differ from those of item 0, and there is one price table for all`,
		'Use Markup Overrides, or send the items through this node one at a time.',
	);
}

/** Where the input items are the cost rows, each may map its own settings, such as a markup. */
export function readSettings(
	context: IExecuteFunctions,
	itemsAreCosts: boolean,
): (item: number) => PriceSettings {
	if (PARAMETERS.some((name) => isMapped(context, name))) {
		if (itemsAreCosts) return (item) => parseSettings(rawSettingsAt(context, item));
		checkSameForAllItems(context);
	}
	const settings = parseSettings(rawSettingsAt(context, 0));
	return () => settings;
}
