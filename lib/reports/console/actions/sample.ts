import { PriceTables } from '../../../ledger/books/price-tables';
import { inspect } from '../../../ledger/books/transaction';
import { recordUsage } from '../../../ledger/intake';
import { listPriceOf } from '../../attention/waiting';
import { formatMoney, formatNumber } from '../../format';
import { type Fact, isolated } from '../../page/parts';
import { sampleUsage } from '../../sample';
import { nameOf } from '../pick-customer';
import type { Visit } from '../visit';
import type { Action } from './action';
import { subscribe } from './subscribe';

async function describeSample({ ledger }: Visit, customer = '') {
	const { usage, isLive } = await sampleUsage(ledger, customer, 'sample');
	const tables = await inspect(ledger, PriceTables.open);
	const calls = usage.map((one): Fact => [
		isolated(one.model),
		`${formatNumber(one.input_tokens)} input and ${formatNumber(one.output_tokens)} output tokens`,
	]);
	const worth = formatMoney(listPriceOf(tables, usage), tables.bookOf(tables.latest).currency);
	const who = isLive
		? 'This is live mode, so the customer pays for it unless you void it.'
		: 'This is a sandbox, so nobody is charged.';
	return {
		facts: [...calls, ['The sample is worth', worth] satisfies Fact],
		text: `The sample is billed like any other usage, in a run that starts now. ${who}`,
		confirm: 'Send and bill',
	};
}

export const sendSample: Action = {
	name: 'Send a sample',

	ask: async (visit, { customer }) => ({
		title: `Send sample usage of ${await nameOf(visit, customer)}?`,
		...(await describeSample(visit, customer)),
	}),

	async perform({ ledger }, { customer = '' }, key) {
		const { usage } = await sampleUsage(ledger, customer, `sample-${key.slice(0, 8)}`);
		await recordUsage(ledger, { usage, rejected: [] });
		const text = `Sample usage was sent as ${usage.map(({ id }) => id).join(' and ')}.`;
		return { text, startsRun: true, next: { page: 'customer', id: customer } };
	},
};

export const subscribeAndSample: Action = {
	name: 'Subscribe and send a sample',

	async ask(visit, fields) {
		const plan = await subscribe.ask(visit, fields);
		const { facts, text, confirm } = await describeSample(visit, plan.fixed?.customer);
		return { ...plan, facts: [...plan.facts, ...facts], text: `${plan.text} ${text}`, confirm };
	},

	async perform(visit, fields, key) {
		const subscribed = await subscribe.perform(visit, fields, key);
		const sent = await sendSample.perform(visit, fields, key);
		return { ...sent, text: `${subscribed.text} ${sent.text}` };
	},
};
