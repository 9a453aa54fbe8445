import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { byId, FLAT_PLAN, INPUT, price, useAccount } from './support';

const { simulator, applyPrices, run, subscribe, use } = useAccount({ key: { preview: true } });

const RESOURCES = {
	'Billing Meter Event Adjustments': 'adjustments',
	'Billing Meter Events': 'meterEvents',
	'Billing Meters': 'meters',
	'Credit Grants': 'creditGrants',
	'Pricing Plans': 'pricingPlans',
};

const documented = readFileSync(join(__dirname, '../../../docs/permissions.md'), 'utf8')
	.split('\n')
	.map((line) => line.split('|').map((cell) => cell.trim()))
	.filter(([, node]) => node === 'Stripe Usage Billing')
	.map(([, , operation, write, read]) => [operation, write, read]);

const granted = (names, access) =>
	names
		.split(', ')
		.filter(Boolean)
		.map((name) => [RESOURCES[name] ?? name.toLowerCase(), access]);

const bob = { customer: byId('cus_bob') };
const CALLS = {
	'Subscribe: pay as you go': ['subscription', 'subscribe', bob],
	'Subscribe: flat fee': ['subscription', 'subscribe', { ...bob, ...FLAT_PLAN, fee: '7' }],
	'Subscribe: prepaid credit': [
		'subscription',
		'subscribe',
		{ ...bob, plan: 'prepaid', prepaidAmount: '5', reference: 'pi_1' },
	],
	'Move to Current Prices': ['subscription', 'move'],
	'Get Many': ['subscription', 'getAll'],
	'Grant Monthly': ['credit', 'grantMonthly', { amount: '5' }],
	'Set on Pricing Plan': ['credit', 'setOnPlan', { amount: '5' }],
	Preview: ['invoice', 'preview'],
	'Get Summaries': ['usage', 'getSummaries', bob],
	'Cancel Event': ['usage', 'cancelEvent'],
	Reconcile: ['usage', 'reconcile', { receiptsNode: 'Receipts' }],
	'Go-Live Check': ['account', 'checkGoLive'],
};

test('the permissions page lists every operation', () => {
	expect(documented.map(([operation]) => operation)).toEqual(Object.keys(CALLS));
});

test.each(documented)(
	'%s works with the documented permissions alone',
	async (name, write, read) => {
		await applyPrices([price('input', '1')]);
		const { subscription_id } = await subscribe(FLAT_PLAN);
		const { identifier } = await use(5);
		const [resource, operation, own] = CALLS[name];
		await applyPrices(
			[price('input', '2')],
			operation === 'setOnPlan' ? 'sharedMeter' : 'meterPerPrice',
		);
		const permissions = Object.fromEntries([...granted(write, 'write'), ...granted(read, 'read')]);
		const parameters = {
			subscription: byId(subscription_id),
			meter: byId(INPUT),
			identifier,
			...own,
		};
		const key = simulator.createKey({ permissions, preview: true });
		const { error, output } = await run(resource, operation, parameters, {
			key,
			earlier: { Receipts: [] },
		});
		expect(error).toBeUndefined();
		expect(output.length).toBeGreaterThan(0);
		expect(JSON.stringify(output)).not.toContain('Could not be checked');
	},
);
