import { Decimal, sum } from '../../../lib/decimal';
import { readAmendment, requestAmendment } from '../../../lib/ledger/amendments';
import { parseMonth } from '../../../lib/reports/calendar';
import { getMargins } from '../../../lib/reports/margin-rows';
import { traceInvoice } from '../../../lib/reports/trace/invoice';
import { traceRecord } from '../../../lib/reports/trace/record';
import { DAY, HOUR, MINUTE } from '../ledger/support/business';
import { withAcme } from './support/operator';

const MONTHS = ['2026-03', '2026-04', '2026-05', '2026-06'];

async function totals({ ledger }, months = MONTHS) {
	const rows = [];
	for (const month of months)
		rows.push(...(await getMargins(ledger, parseMonth(month, 0), 'month')));
	const total = (field) =>
		sum(rows.map((row) => row[field]))
			.toDecimalPlaces(2)
			.toNumber();
	return Object.fromEntries(
		['revenue', 'invoiced', 'to_be_invoiced', 'not_invoiced'].map((field) => [field, total(field)]),
	);
}

const stages = (revenue, invoiced, to_be_invoiced, not_invoiced = 0) => ({
	revenue,
	invoiced,
	to_be_invoiced,
	not_invoiced,
});
const cancel = ({ stripe, simulator }) =>
	stripe.delete(`/v1/subscriptions/${simulator.account.subscriptions.all()[0].id}`);

describe.each(['spendMeter', 'meterPerPrice'])('under %s', (layout) => {
	/** 10 USD in March, 30 on 1 April, and the period ends on 2 April. */
	async function afterFirstInvoice() {
		const operator = await withAcme({}, {}, { layout });
		await operator.use(1000, { id: 'march' });
		await operator.bill();
		operator.wait(30 * DAY);
		await operator.use(3000, { id: 'april' });
		await operator.bill();
		expect(await totals(operator)).toEqual(stages(40, 0, 40));
		operator.wait(2 * DAY);
		await operator.bill();
		return operator;
	}

	test('a period is shared between its months, and late usage is not called invoiced', async () => {
		const operator = await afterFirstInvoice();
		await operator.use(500, { id: 'late', timestamp: '2026-03-20T00:00:00Z' });
		await operator.bill();
		expect(await totals(operator)).toEqual(stages(45, 40, 5));
		expect((await traceRecord(operator.ledger, 'late')).booked).toMatchObject([
			{ status: 'to_be_invoiced', invoices: [] },
		]);
		operator.wait(30 * DAY);
		await operator.bill();
		expect([await totals(operator, ['2026-03']), await totals(operator, ['2026-04'])]).toEqual([
			stages(15, 15, 0),
			stages(30, 30, 0),
		]);
		const second = operator.invoices().find(({ subtotal }) => subtotal === 500);
		expect((await traceRecord(operator.ledger, 'late')).booked).toMatchObject([
			{ status: 'invoiced', invoices: [{ invoice_id: second.id }] },
		]);
		expect(await traceInvoice(operator.ledger, second.number)).toMatchObject({
			usage_amount: '5',
			period_usage: '0',
			other_periods: '5',
		});
	});

	test('a record leads to its price, event and invoice, and the invoice back to its usage', async () => {
		const operator = await afterFirstInvoice();
		const invoice = operator.invoices().find(({ subtotal }) => subtotal === 4000);
		const { identifier } = operator.simulator.events[1];
		expect((await traceRecord(operator.ledger, 'april')).booked).toMatchObject([
			{
				amount: '30',
				lines: [{ quantity: '3000', price_per_1k: '10' }],
				events: [{ identifier }],
				invoices: [{ invoice_id: invoice.id }],
			},
		]);
		expect(await operator.open(`page=trace&id=${invoice.number}`)).toMatch(
			/Usage on this invoice \$40\.00.*small input 4,000.*Mon 2 Mar \$10\.00 Wed 1 Apr \$30\.00/,
		);
	});

	test('a void after the invoice is owed back until a later invoice has it', async () => {
		const operator = await afterFirstInvoice();
		await requestAmendment(
			operator.ledger,
			readAmendment('void', { stripe_customer_id: 'cus_1', id: 'march' }),
		);
		await operator.use(2500);
		await operator.bill();
		expect(await totals(operator)).toEqual(stages(55, 40, 15));
		operator.wait(30 * DAY);
		await operator.bill();
		expect([await totals(operator), operator.invoiced()]).toEqual([stages(55, 55, 0), 55]);
	});

	test('usage of a cancelled subscription is traced to the closing invoice', async () => {
		const operator = await withAcme({}, {}, { layout });
		await operator.use(800, { id: 'last' });
		operator.wait(MINUTE);
		await cancel(operator);
		await operator.bill();
		expect([await totals(operator), operator.invoiced()]).toEqual([stages(8, 8, 0), 8]);
		expect((await traceRecord(operator.ledger, 'last')).booked).toMatchObject([
			{
				status: 'invoiced',
				invoices: [{ invoice_id: operator.invoices().at(-1).id, usage_amount: '8' }],
			},
		]);
	});

	test('in a seeded history, "invoiced" is the sum of the finalised invoices after every run', async () => {
		const operator = await withAcme({ included: [{ tokens: 500 }] }, {}, { layout });
		let seed = 11;
		const random = (below) => (seed = (seed * 48_271) % 2_147_483_647) % below;
		for (let step = 0; step < 18; step++) {
			const timestamp = new Date(
				operator.nowMs - random(Math.min(step, 8) * 24 + 1) * HOUR,
			).toISOString();
			if (step < 16) await operator.use(1 + random(900), { id: `s${step}`, timestamp });
			if (step % 4 === 3)
				await requestAmendment(
					operator.ledger,
					readAmendment('void', { stripe_customer_id: 'cus_1', id: `s${step - 3}` }),
				);
			if (step === 15) await cancel(operator);
			await operator.bill();
			const { revenue, invoiced, to_be_invoiced } = await totals(operator);
			expect([step, invoiced, new Decimal(invoiced).plus(to_be_invoiced).toNumber()]).toEqual([
				step,
				operator.invoiced(),
				revenue,
			]);
			operator.wait(5 * DAY);
		}
	});
});

test('a record that is held or waiting is found, and one id of two customers gives both', async () => {
	const operator = await withAcme();
	operator.addCustomer('cus_2', 'Birch');
	await operator.use(1, { id: 'same' });
	expect(await operator.open('page=trace&id=same')).toContain('Waiting for the next run');
	await operator.use(2, { id: 'same', stripe_customer_id: 'cus_2' });
	await operator.bill();
	expect(await operator.open('page=trace&id=same')).toMatch(
		/To be invoiced .* Acme .* Held .* Birch .* Usage with no subscription/,
	);
	expect(await operator.open('page=trace&id=other')).toContain('Nothing is known as “other”');
});

test('two runs in one hour lead each record to its own event', async () => {
	const operator = await withAcme();
	for (const id of ['a', 'b']) {
		await operator.use(100, { id });
		await operator.bill();
		operator.wait(MINUTE);
	}
	for (const [at, id] of ['a', 'b'].entries()) {
		const [{ events }] = (await traceRecord(operator.ledger, id, 'cus_1')).booked;
		expect(events).toMatchObject([
			{ identifier: operator.simulator.events[at].identifier, amount: '1' },
		]);
	}
});
