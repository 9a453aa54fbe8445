import { distinctReceipts } from '../../../../lib/ledger/format-1/read';
import { History } from './support/history';

const HISTORIES = Number(process.env.HISTORIES ?? 1000);
const FIRST_SEED = Number(process.env.SEED ?? 1);

const wholeUnits = (quarters: Map<string, number>) =>
	Object.fromEntries(
		[...quarters]
			.map(([key, amount]) => [key, Math.floor(amount / 4)])
			.filter(([, units]) => units),
	);

test(`in ${HISTORIES} histories, Stripe ends with exactly what the intake acknowledged`, async () => {
	const met = new Set();
	for (let seed = FIRST_SEED; seed < FIRST_SEED + HISTORIES; seed++) {
		const history = new History(Math.imul(seed, 2654435761));
		await history.live(40);
		const { left_behind } = await history.recover();

		const receipts = distinctReceipts(history.tables.receipts).map((receipt) => receipt.identifier);
		expect({
			seed,
			left_behind,
			billed: history.stripe.totals(),
			receipts: receipts.sort(),
		}).toEqual({
			seed,
			left_behind: [],
			billed: wholeUnits(history.quarters),
			receipts: history.stripe.events.map((event) => event.identifier).sort(),
		});
		history.met.forEach((trouble) => met.add(trouble));
		history.stripe.requests.forEach(({ status }) => met.add(status));
	}

	// A simulation that never reaches a fault shows nothing about it.
	const steps = [
		'Claim usage',
		'Total',
		'Freeze batch',
		'Store held',
		'Remember IDs',
		'Mark usage done',
		'Post to Stripe',
		'Record receipts',
		'Save ledger',
	];
	expect([...met]).toEqual(
		expect.arrayContaining([
			...steps.map((step) => `crash after ${step}`),
			...[
				'overlap',
				'redelivery',
				'grown bucket',
				'doubt decided as delivered',
				'doubt decided as resend',
			],
			...[400, 401, 429, 500],
		]),
	);
}, 300_000);
