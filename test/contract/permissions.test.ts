import { refused, simulatorOnly, useAccount } from './support/account';

const account = useAccount();
const clientWith = (permissions) => account.client(account.simulator.createKey({ permissions }));
const lacks = (call, permission) =>
	refused(call, {
		statusCode: 403,
		message: expect.stringContaining(`Having the '${permission}' permission would allow`),
	});

simulatorOnly('a restricted key', () => {
	test('is told the name of the permission that it lacks', () =>
		lacks(clientWith({}).prices.list(), 'rak_plan_read'));

	test('reads summaries with the permission for meter events, not that for meters', async () => {
		const { id } = await account.meter();
		const range = { customer: await account.customer(), start_time: 0, end_time: 60 };
		const read = (permissions) =>
			clientWith(permissions).billing.meters.listEventSummaries(id, range);
		await lacks(read({ meters: 'write' }), 'rak_billing_meter_event_read');
		expect((await read({ meterEvents: 'read' })).data).toHaveLength(1);
	});

	test('expands only what it may read', async () => {
		const price = await account.price(undefined, { unit_amount: 100 });
		await account.subscribe(await account.customer(), [price]);
		const { subscriptions } = clientWith({ subscriptions: 'read' });
		await lacks(subscriptions.list({ expand: ['data.customer'] }), 'rak_customer_read');
	});
});
