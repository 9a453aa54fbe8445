import { readExported } from '../../../../../lib/billing/plans/exported';
import { move } from '../../../../../lib/billing/plans/move';
import { subscribe } from '../../../../../lib/billing/plans/subscribe';
import { applyChanges } from '../../../../../lib/billing/rate-card/apply';
import { buildRateCard } from '../../../../../lib/billing/rate-card/desired';
import { planChanges } from '../../../../../lib/billing/rate-card/plan';
import { toStoredPrices } from '../../../../../lib/billing/rate-card/stored';
import { readSubscription } from '../../../../../lib/billing/subscriptions/find';
import { Decimal } from '../../../../../lib/decimal';
import { reviseHistory } from '../../../../../lib/ledger/format-1/history';
import { readReceipts } from '../../../../../lib/ledger/format-1/receipt-lines';
import { openLedger } from '../../../../../lib/ledger/ledger';
import { DEFAULT_METER } from '../../../../../lib/pricing/layout';
import { readPriceBook } from '../../../../../lib/pricing/price-book';
import { postEvents } from '../../../../../lib/stripe/post-events';
import { advance, hourlyRun } from '../../../release-0.1/ledger/support/hourly-run';
import { Tables } from '../../../release-0.1/ledger/support/tables';
import { Business, runWorkflow } from '../../support/business';

/** The tables that 0.1's code works on, kept in the store that the new ledger reads. */
function tablesIn(store) {
	const tables = new Tables();
	const rowsOf = (name) => {
		if (!store.tables.has(name)) store.tables.set(name, []);
		return store.tables.get(name);
	};
	const names = ['inbox', 'seen', 'receipts', 'prices', 'customers', 'history'];
	for (const name of names) {
		Object.defineProperty(tables, name, {
			get: () => rowsOf(`billing_${name}`),
			set: (rows) => store.tables.set(`billing_${name}`, rows),
		});
	}
	const ledgerRow = () =>
		(rowsOf('billing_ledger')[0] ??= { id: 1, name: 'ledger', version: null, state: null });
	Object.defineProperty(tables, 'ledger', {
		get: () => ({ ...ledgerRow() }),
		set: (changes) => Object.assign(ledgerRow(), changes),
	});
	let lastId = 0;
	store.options.before = ({ table }) => {
		if (!names.includes(table.replace('billing_', ''))) return;
		for (const row of store.tables.get(table) ?? []) row.id ??= ++lastId;
	};
	return tables;
}

export class Killed extends Error {}

/** A business that began on release 0.1, whose own code writes its tables. */
export class OldBusiness extends Business {
	readonly old = tablesIn(this.store);
	private serial = 0;
	private table;

	constructor(
		readonly layout = 'meterPerPrice',
		simulatorOptions = {},
	) {
		super(simulatorOptions);
	}

	/** The pricing workflow. */
	async oldSavePrices(rows) {
		const [book, meter] = [readPriceBook(rows), { ...DEFAULT_METER, layout: this.layout }];
		this.table = { book, card: buildRateCard(book, meter) };
		await applyChanges(this.stripe, await planChanges(this.stripe, this.table.card));
		this.old.prices = toStoredPrices(book, meter, this.nowMs);
	}

	async oldSubscribe(customer = 'cus_1', included = []) {
		this.simulator.addCustomer(customer);
		const order = { customer, fee: new Decimal(0), included };
		const exported = await readExported(this.stripe, this.table);
		return (await subscribe(this.stripe, order, exported)).subscription.id;
	}

	/** The move workflow. */
	async oldMove(id) {
		const subscription = await readSubscription(this.stripe, id);
		const exported = await readExported(this.stripe, this.table);
		await move(this.stripe, subscription, exported, { switchToFlexible: true });
	}

	record(input_tokens, more = {}) {
		return {
			id: `old${++this.serial}`,
			stripe_customer_id: 'cus_1',
			model: 'small',
			timestamp: new Date(this.nowMs).toISOString(),
			input_tokens,
			output_tokens: 0,
			cache_tokens: 0,
			cache_write_tokens: 0,
			...more,
		};
	}

	/** The intake workflow. It gives the record. */
	oldUse(tokens, more = {}) {
		const record = this.record(tokens, more);
		this.old.receive([record], this.nowMs);
		return record;
	}

	startOldRun() {
		const post = (events) =>
			postEvents(this.stripe.connection, events, { api: 'v2', maxRetries: 1 });
		return hourlyRun(this.old, { now: this.clock.now, post, eventsPerPause: 1 });
	}

	/** The hourly workflow, to its end or until after the node named. */
	oldRun(until = undefined) {
		return advance(this.startOldRun(), until);
	}

	/** The report workflow's daily part. */
	oldUpdateHistory() {
		const { history, receipts } = this.old;
		history.push(...reviseHistory(history, readReceipts(receipts).lines, this.table.book));
	}

	/** A run of the new workflow, with `between` after each store call. Says whether it was killed. */
	async runWith(between) {
		const store = this.store.withHooks({ before: this.store.options.before, after: between });
		const run = { id: `cut-${++this.serial}`, stripe: this.stripe };
		try {
			await runWorkflow(openLedger(store, { now: this.clock.now }), run);
			return false;
		} catch (error) {
			if (error instanceof Killed) return true;
			throw error;
		}
	}
}
