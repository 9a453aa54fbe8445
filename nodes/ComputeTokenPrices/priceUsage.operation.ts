import type { IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { updateDisplayOptions } from 'n8n-workflow';
import { attempt, BillingError } from '../../lib/errors';
import type { PriceBook } from '../../lib/pricing/price-book';
import { priceUsage as priceOf } from '../../lib/pricing/price-usage';
import { isBlank, parseDecimal } from '../../lib/tables';
import { inputsOf } from '../../lib/usage/items';
import { readUsage } from '../../lib/usage/read';
import type { Usage } from '../../lib/usage/types';
import { count } from '../../lib/wording';
import { finish } from '../shared/errors';
import { showWarnings } from '../shared/hints';
import { firstInput, type Outcome, rejected, rejection } from '../shared/items';
import type { Operation } from '../shared/operation';
import { modelField, tokenCountFields } from '../shared/usage-fields';
import { datedBooksOf, withPriceSource } from './price-source';
import { answerFirst } from '../shared/versions';

const ANSWER = ['within_budget', 'price', 'cost', 'margin', 'margin_pct', 'currency', 'warnings'];

const callFields: INodeProperties[] = [{ ...modelField, required: true }, ...tokenCountFields];

const fields = withPriceSource(
	['node', 'catalogue', 'manual', 'text'],
	[
		{
			displayName: 'Usage Source',
			name: 'usageSource',
			type: 'options',
			noDataExpression: true,
			default: 'input',
			options: [
				{
					name: 'Defined Below',
					value: 'manual',
					description: 'Token counts, such as those of a call yet to be made',
				},
				{
					name: 'Input Items',
					value: 'input',
					description: "Usage records, hourly totals or a provider's replies",
				},
			],
		},
		...updateDisplayOptions({ show: { usageSource: ['manual'] } }, callFields),
		{
			displayName: 'Budget',
			name: 'budget',
			type: 'string',
			default: '',
			placeholder: 'e.g. 0.50',
			description: 'If set, each result says in within_budget whether its price is at most this',
		},
	],
);

/** A price does not depend on the customer, but usage is read only if it has one. */
const ANYONE = '(anyone)';

const withoutAnyone = ({ customer_ref, ...usage }: Usage): Usage =>
	customer_ref && customer_ref !== ANYONE ? { ...usage, customer_ref } : usage;

const typedCall = (context: IExecuteFunctions, item: number) =>
	Object.fromEntries(callFields.map(({ name }) => [name, context.getNodeParameter(name, item)]));

/** A budget that an expression fails to give is an error, so that no call goes ahead unchecked. */
function priceOne(usage: Usage, book: PriceBook, budgetOf?: () => unknown) {
	const priced = priceOf(usage, book);
	return budgetOf
		? { ...priced, within_budget: parseDecimal(budgetOf(), 'Budget').gte(priced.price) }
		: priced;
}

function usageInputs(context: IExecuteFunctions) {
	const items = context.getInputData();
	return context.getNodeParameter('usageSource', 0) === 'manual'
		? items.map((_, from) => ({ value: typedCall(context, from), from }))
		: inputsOf(
				items.map(({ json }) => json),
				{ keepsUntimed: context.getNode().typeVersion < 2 },
			);
}

export const priceUsage: Operation = {
	fields,

	async execute(context) {
		const bookAt = await datedBooksOf(context);
		const hasBudget = !isBlank(context.getNodeParameter('budget', 0, '', { rawExpressions: true }));
		const options = { now: Date.now(), defaults: { customer_ref: ANYONE }, rejectEmpty: true };
		const outcomes: Outcome[] = [];
		const warnings = new Set<string>();
		for (const { value, from } of usageInputs(context)) {
			const read = await readUsage(value, options);
			const budgetOf = hasBudget
				? () => context.getNodeParameter('budget', firstInput({ from }))
				: undefined;
			for (const usage of read.usage.map(withoutAnyone)) {
				const result = attempt(() => priceOne(usage, bookAt(usage.timestamp), budgetOf));
				if (result instanceof BillingError) {
					outcomes.push(rejection(result, usage, from));
				} else {
					outcomes.push({ json: answerFirst(context, result, ANSWER), from });
					result.warnings.forEach((warning) => warnings.add(warning));
				}
			}
			for (const json of read.rejected) outcomes.push(rejected(json, from));
			for (const notice of read.notices ?? []) warnings.add(notice);
			if (read.skipped > 0) warnings.add('Failed or non-billable requests are left out.');
		}
		showWarnings(context, warnings);
		return finish(
			context,
			outcomes,
			(failed) => `${failed} of ${count(outcomes.length, 'usage record')} could not be priced`,
		);
	},
};
