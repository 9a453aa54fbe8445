import type { IExecuteFunctions } from 'n8n-workflow';
import { type PriceSettings, savePrices as save } from '../../../lib/ledger/prices';
import type { Layout } from '../../../lib/pricing/layout';
import { countField, optionsField, textField } from '../../shared/fields';
import { showWarnings } from '../../shared/hints';
import { allItems, inputRows, toItem } from '../../shared/items';
import { connectToLedger, optionalStripe } from '../../shared/ledger';
import { layoutField } from '../../shared/meter-fields';
import { unpackPrices } from '../../shared/price-rows';
import type { Action } from '../action';
import { collectionAt } from '../for-each-item';
import { paymentOptions } from '../payments/fields';

const KEEP = 'stored';

const NOT_IN_STRIPE =
	'This node has no Stripe credential, so the prices reach Stripe with the next billing run.';

const options = optionsField([
	{
		...layoutField,
		default: KEEP,
		description: 'How prices map to Stripe meters',
		options: [
			{
				name: 'Keep the Stored One',
				value: KEEP,
				description: 'The layout of the prices saved last. A new ledger gets the Spend Meter.',
			},
			...(layoutField.options ?? []),
		],
	},
	textField(
		'Event Name',
		'eventName',
		'ai_tokens',
		'What the meters in Stripe are named after. A second product needs one of its own. Leave empty to keep the stored one.',
	),
	textField('Name on Invoices', 'cardName', 'AI Usage', 'Leave empty to keep the stored one'),
	countField(
		'Free Tokens',
		'freeTokens',
		'Tokens of any model that each customer gets free in each billing period',
	),
	{
		displayName: 'Free Tokens per Model',
		name: 'freeTokensByModel',
		type: 'fixedCollection',
		typeOptions: { multipleValues: true },
		placeholder: 'Add Model',
		default: {},
		options: [
			{
				displayName: 'Model',
				name: 'values',
				values: [
					textField('Model', 'model', 'gpt-4o-mini'),
					countField('Tokens', 'tokens', 'For each customer, in each billing period'),
				],
			},
		],
	},
	textField(
		'Monthly Credit',
		'monthlyCredit',
		'5.00',
		"Money that each customer may spend on usage in each billing period, in the prices' currency",
	),
	...paymentOptions,
	{
		displayName: 'Take Over Event Name',
		name: 'takeOverEventName',
		type: 'boolean',
		default: false,
		description:
			'Whether this ledger replaces another that bills on the same event name, such as one whose tables were lost. That one then stops billing.',
	},
]);

function readSettings(context: IExecuteFunctions): PriceSettings {
	const given = collectionAt(context, 'options', 0);
	const text = (name: string) => String(given[name] ?? '').trim() || undefined;
	const byModel = context.getNodeParameter('options.freeTokensByModel.values', 0, []);
	return {
		layout: given.layout === KEEP ? undefined : (text('layout') as Layout | undefined),
		eventName: text('eventName'),
		cardName: text('cardName'),
		freeTokens: given.freeTokens,
		freeTokensByModel: (byModel as Array<{ model: unknown; tokens: unknown }>).map((one) => ({
			model: String(one.model ?? ''),
			tokens: one.tokens,
		})),
		monthlyCredit: text('monthlyCredit'),
		graceHours: given.graceHours,
		lowBalance: given.lowBalance,
		automaticTax: given.automaticTax === true,
		takeOverEventName: given.takeOverEventName === true,
	};
}

export const savePrices: Action = {
	name: 'Save',
	action: 'Save prices',
	description: 'Bill by these price rows from now on. Stripe and the subscriptions follow.',
	usesStripe: true,
	fields: [options],

	async execute(context) {
		const ledger = await connectToLedger(context);
		const stripe = await optionalStripe(context);
		const rows = unpackPrices(inputRows(context));
		const saved = await save(ledger, rows, readSettings(context), stripe);
		const warnings = stripe ? saved.warnings : [...saved.warnings, NOT_IN_STRIPE];
		showWarnings(context, warnings);
		const json = {
			status: saved.isChanged ? 'saved' : 'unchanged',
			prices: saved.rows.length,
			in_force_since: saved.rows[0]?.saved_at,
			warnings,
			changes_in_stripe: saved.changes ?? [],
			price_table: saved.rows,
		};
		return [[toItem({ json, from: allItems(context) })]];
	},
};
