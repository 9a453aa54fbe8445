import type { IDataObject, IExecuteFunctions, INodeProperties } from 'n8n-workflow';
import { parseAmount } from '../../lib/billing/amounts';
import { checkPrepayment, grantPrepaid } from '../../lib/billing/credits/grants';
import { readExported } from '../../lib/billing/plans/exported';
import { parseIncludedRule } from '../../lib/billing/plans/included';
import type { Order } from '../../lib/billing/plans/order';
import { subscribe as subscribeCustomer } from '../../lib/billing/plans/subscribe';
import { describeSubscription } from '../../lib/billing/plans/describe';
import { ZERO } from '../../lib/decimal';
import { badField } from '../../lib/errors';
import type { PriceBook } from '../../lib/pricing/price-book';
import { optionsField } from '../shared/fields';
import { meterOptions } from '../shared/meter-fields';
import type { Operation } from '../shared/operation';
import { daysUntilDueField, includedField } from '../shared/plan-fields';
import { connectToStripe } from '../shared/transport';
import { forEachItem } from '../shared/for-each-item';
import { customerField, located } from './locators';
import { priceTableFields, readPriceTable } from './tables';

const PLANS = ['payAsYouGo', 'flatFee', 'prepaid'];
const onPlan = (plan: string) => ({ show: { plan: [plan] } });

const fields: INodeProperties[] = [
	customerField,
	{
		displayName: 'Plan',
		name: 'plan',
		type: 'options',
		noDataExpression: true,
		default: 'payAsYouGo',
		options: [
			{ name: 'Pay as You Go', value: 'payAsYouGo', description: 'Invoice all usage each month' },
			{
				name: 'Flat Fee With Overage',
				value: 'flatFee',
				description: 'Charge a monthly fee, and invoice usage beyond the included tokens',
			},
			{
				name: 'Prepaid Credit',
				value: 'prepaid',
				description: 'Pay for usage from credit that the customer has bought, and invoice the rest',
			},
		],
	},
	{
		displayName: 'Monthly Fee',
		name: 'fee',
		type: 'string',
		required: true,
		default: '',
		placeholder: 'e.g. 100',
		description: "In the price table's currency, charged at the start of each period. It may be 0.",
		displayOptions: onPlan('flatFee'),
	},
	{ ...includedField, displayOptions: onPlan('flatFee') },
	{
		displayName: 'Prepaid Amount',
		name: 'prepaidAmount',
		type: 'string',
		required: true,
		default: '',
		placeholder: 'e.g. 50',
		description:
			"What the customer has paid, in the price table's currency. This node does not collect it.",
		displayOptions: onPlan('prepaid'),
	},
	{
		displayName: 'Payment Reference',
		name: 'reference',
		type: 'string',
		required: true,
		default: '',
		placeholder: 'e.g. pi_3MtwBwLk',
		description: 'Each reference is credited once. Run again with a new one to top up.',
		displayOptions: onPlan('prepaid'),
	},
	...priceTableFields,
	optionsField([...meterOptions, daysUntilDueField]),
];

function readOrder(context: IExecuteFunctions, index: number, book: PriceBook) {
	const read = (name: string, fallback: unknown = '') =>
		context.getNodeParameter(name, index, fallback);
	const plan = read('plan');
	if (!PLANS.includes(String(plan)))
		throw badField('Plan', plan, 'is unknown', `Use one of ${PLANS.join(', ')}.`);
	const rules = plan === 'flatFee' ? (read('included.values', []) as IDataObject[]) : [];
	const order: Order = {
		customer: located(context, customerField, index),
		fee: plan === 'flatFee' ? parseAmount(read('fee'), 'Monthly Fee', book.currency) : ZERO,
		included: rules.map((rule) => parseIncludedRule(rule, book)),
		isPrepaid: plan === 'prepaid',
		daysUntilDue: context.getNodeParameter('options', index, {}).daysUntilDue as number | undefined,
	};
	if (plan !== 'prepaid') return { order };
	const amount = parseAmount(read('prepaidAmount'), 'Prepaid Amount', book.currency);
	return {
		order,
		prepayment: checkPrepayment({ amount, reference: String(read('reference') ?? '').trim() }),
	};
}

export const subscribe: Operation = {
	fields,

	async execute(context) {
		const stripe = await connectToStripe(context);
		const { table, indexes } = await readPriceTable(context, stripe);
		const exported = await readExported(stripe, table);
		return await forEachItem(context, indexes, async (index, warnings) => {
			const { order, prepayment } = readOrder(context, index, table.book);
			const made = await subscribeCustomer(stripe, order, exported);
			const { subscription } = made;
			warnings.push(...made.warnings);
			return {
				result: made.created ? 'created' : 'unchanged',
				...describeSubscription(subscription),
				...(prepayment && { credit: await grantPrepaid(stripe, subscription, prepayment) }),
				warnings: made.warnings,
			};
		});
	},
};
