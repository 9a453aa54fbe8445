import type { Account, Stamp } from '../account/account';
import { Agenda } from '../account/agenda';
import { invalid } from '../api/errors';
import { page, paging } from '../api/paging';
import { fields, integer, none, text } from '../api/params';
import { type Call, route } from '../api/route';

export interface TestClock extends Stamp {
	name: string | null;
	frozen_time: number;
	status: 'ready';
	internal: { agenda: Agenda };
}

/** The test clock of a customer, or of anything that belongs to one. */
export function testClockOf(account: Account, id: unknown): TestClock | undefined {
	const object: { test_clock?: string | null; customer?: unknown; subscription?: unknown } =
		account.objects.get(String(id)) ?? {};
	if (object.test_clock) return account.testClocks.get(object.test_clock);
	const owner = object.customer ?? object.subscription;
	return owner ? testClockOf(account, owner) : undefined;
}

/** The test clock whose time a call runs at. */
export function testClockOfCall({ account, id, request }: Call): TestClock | undefined {
	const { customer, subscription, invoice } = request.params;
	return testClockOf(account, customer ?? subscription ?? invoice ?? id);
}

/** An object on a test clock is listed only when the list asks for its clock or its owner. */
export function isListed(
	object: { test_clock: string | null },
	filter: { test_clock?: string; customer?: string; subscription?: string; invoice?: string },
): boolean {
	if (filter.test_clock) return filter.test_clock === object.test_clock;
	return !object.test_clock || Boolean(filter.customer ?? filter.subscription ?? filter.invoice);
}

const PATH = '/v1/test_helpers/test_clocks';
const time = { frozen_time: integer() };

export const testClockRoutes = [
	route(`POST ${PATH}`, 'testClocks', fields(time, { name: text(300) }), (call, params) => {
		if (call.key.live) throw invalid('Test clocks are only available in a sandbox.');
		return call.account.testClocks.add({
			...call.account.stamp('clock', 'test_helpers.test_clock'),
			name: null,
			...params,
			status: 'ready',
			internal: { agenda: new Agenda() },
		});
	}),
	route(`GET ${PATH}`, 'testClocks', fields({}, paging), (call, params) =>
		page(call, call.account.testClocks.all(), params),
	),
	route(`GET ${PATH}/:id`, 'testClocks', none, ({ account, id }) => account.testClocks.get(id)),
	route(`POST ${PATH}/:id/advance`, 'testClocks', fields(time), ({ account, id }, params) => {
		const clock = account.testClocks.get(id);
		if (params.frozen_time <= clock.frozen_time) {
			throw invalid('A test clock can only be advanced to a later time.', 'frozen_time');
		}
		account.onTestClock(clock, () => account.runUntil(params.frozen_time * 1000));
		return Object.assign(clock, params);
	}),
];
