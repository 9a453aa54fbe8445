import { releaseHeld } from '../../../lib/ledger/held';
import { readUsage } from '../../../lib/usage/read';
import { Business, flatPrices, HOUR } from './support/business';

const DAY = 24 * HOUR;
let business: Business;
let midnight: number;

// A thousand tokens cost 1 USD.
beforeEach(async () => {
	business = new Business();
	await business.savePrices(flatPrices({ m: 1 }));
	await business.subscribe();
	midnight = Math.ceil(business.nowMs / DAY) * DAY + DAY;
	business.wait(midnight + 2 * DAY - business.nowMs);
});

const iso = (hours) => new Date(midnight + hours * HOUR).toISOString();
const seconds = (hours) => (midnight + hours * HOUR) / 1000;

/** Each bucket is its first hour, its last hour's end, and its rows' tokens and further cells. */
const openAi = (...buckets) => ({
	stripe_customer_id: 'cus_1',
	data: buckets.map(([from, to, ...rows]) => ({
		object: 'bucket',
		start_time: seconds(from),
		end_time: seconds(to),
		results: rows.map((row) => ({
			object: 'organization.usage.completions.result',
			model: 'm',
			output_tokens: 0,
			num_model_requests: 1,
			...(typeof row === 'number' ? { input_tokens: row } : row),
		})),
	})),
});

const anthropic = (from, to, uncached_input_tokens) => ({
	stripe_customer_id: 'cus_1',
	data: [
		{
			starting_at: iso(from),
			ending_at: iso(to),
			results: [{ model: 'm', uncached_input_tokens, output_tokens: 0 }],
		},
	],
});

const anthropicExport = (usage_input_tokens_no_cache) => ({
	stripe_customer_id: 'cus_1',
	usage_date_utc: iso(0).slice(0, 10),
	model_version: 'm',
	usage_input_tokens_no_cache,
	usage_output_tokens: 0,
});

/** Gives what is invoiced, the causes that are held, and the number of warnings. */
async function bill(...reports) {
	const warnings = new Set();
	for (const report of reports) {
		await business.send(report);
		const { alerts } = await business.run();
		for (const { kind, text } of alerts) if (kind === 'usage_warning') warnings.add(text);
	}
	await business.closeBooks();
	return [business.invoiced(), (await business.held()).map(({ cause }) => cause), warnings.size];
}

const hourly = () => openAi([0, 1, 1000], [9, 10, 2000]);
const daily = () => openAi([0, 24, 3000]);
const HELD = [3, ['overlap'], 0];

test.each([
	['by the hour and then by the day', () => [hourly(), daily()], HELD],
	['by the day and then by the hour', () => [daily(), hourly()], HELD],
	['for the last 24 hours, an hour apart', () => [daily(), openAi([1, 25, 2000])], HELD],
	[
		'from the API and then from the export',
		() => [anthropic(9, 10, 3000), anthropicExport(3000)],
		HELD,
	],
	['as far as the day has gone, twice', () => [openAi([0, 1, 1000]), daily()], [3, [], 0]],
	[
		'for neighbouring hours and days',
		() => [hourly(), openAi([10, 11, 4000], [24, 48, 8000])],
		[15, [], 0],
	],
	['from two providers', () => [daily(), anthropic(9, 10, 4000)], [7, [], 0]],
	[
		'with a further row in the same grouping',
		() => {
			const [a, b] = ['a', 'b'].map((project_id) => ({ project_id, input_tokens: 1000 }));
			return [openAi([0, 24, a]), openAi([0, 24, a, b, 1000])];
		},
		[3, [], 0],
	],
	[
		'in another grouping',
		() => [daily(), openAi([0, 24, { project_id: 'a', input_tokens: 3000 }])],
		[6, [], 1],
	],
])('usage that is reported %s', async (_, reports, outcome) => {
	expect(await bill(...reports())).toEqual(outcome);
});

test('a row is not billed again where its customer is named in another way', async () => {
	const row = { customer_ref: 'team', stripe_customer_id: 'cus_1' };
	await business.ledger.store.insert(business.ledger.tables.customers, [row]);
	expect(await bill(daily(), { customer_ref: 'team', data: daily().data })).toEqual(HELD);
});

test('rows that a node has read keep the end of their bucket', async () => {
	const records = async (report) => (await readUsage(report, { now: business.nowMs })).usage;
	expect(await bill(await records(hourly()), await records(daily()))).toEqual(HELD);
});

test.each([
	['bill_now', 3 + 4 + 1],
	['discard', 3],
])('after the decision %s, the row grows to %i USD', async (decision, invoiced) => {
	await business.send(anthropic(9, 10, 3000));
	await business.send(anthropicExport(4000));
	await business.run();
	await releaseHeld(business.ledger, { cause: 'overlap', decision });
	await business.run();
	expect((await bill(anthropicExport(5000)))[0]).toBe(invoiced);
});
