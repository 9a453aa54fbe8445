// Saving prices is the only step: the table is dated, Stripe gets it, and subscriptions follow.
import { DEFAULT_CARD_NAME } from '../billing/rate-card/desired';
import { checkLimits } from '../billing/rate-card/limits';
import { priceTable } from '../billing/rate-card/price-table';
import { parseAmount } from '../billing/amounts';
import { badField, BillingError } from '../errors';
import { checkMeterConfig, DEFAULT_METER, type Layout } from '../pricing/layout';
import { type PriceBook, readPriceBook } from '../pricing/price-book';
import type { StripeClient } from '../stripe/client';
import { parseInRange } from '../tables';
import { toIso } from '../time';
import { applyTable, cardFor } from './account/apply';
import { checkAccount } from './account/tie';
import { type PaymentSettings, readTerms, TERMS } from './balance/terms';
import { openBook } from './books/book';
import { type FreeTokens, type PriceTable, PriceTables } from './books/price-tables';
import { openState, type State } from './books/state';
import { inspect, transact } from './books/transaction';
import { isRunning } from './invoicing/route';
import type { Ledger } from './ledger';
import { takeOverPrices } from './takeover/prices';

const MAX_FREE_TOKENS = 1e13;

export interface PriceSettings extends PaymentSettings {
	/** These three stay as they are stored unless they are given. A new ledger gets the Spend Meter. */
	layout?: Layout;
	eventName?: string;
	/** What invoices call the usage. */
	cardName?: string;
	/** Single tokens, for each customer and period. */
	freeTokens?: unknown;
	freeTokensByModel?: Array<{ model: string; tokens: unknown }>;
	/** Money, for each customer and period. */
	monthlyCredit?: unknown;
	takeOverEventName?: boolean;
}

function readFreeTokens(
	{ freeTokens = 0, freeTokensByModel = [] }: PriceSettings,
	book: PriceBook,
): FreeTokens {
	const tokensIn = (value: unknown) =>
		parseInRange(value, 'Free Tokens', [0, MAX_FREE_TOKENS]).floor().toNumber();
	const byModel = freeTokensByModel.map(({ model, tokens }): [string, number] => {
		const id = book.match(model.trim())?.id;
		if (id) return [id, tokensIn(tokens)];
		throw badField(
			'The model with free tokens',
			model,
			'is not in the price table',
			'Use one of its models.',
		);
	});
	return { total: tokensIn(freeTokens), byModel };
}

function tableFor(
	prices: PriceBook,
	settings: PriceSettings,
	last: PriceTable | undefined,
	now: number,
): PriceTable {
	const stored = last?.meter ?? { ...DEFAULT_METER, layout: 'spendMeter' as const };
	const { layout = stored.layout, eventName = stored.eventName } = settings;
	return {
		savedMs: Math.max(now, (last?.savedMs ?? 0) + 1),
		meter: checkMeterConfig({ ...stored, layout, eventName }),
		cardName: settings.cardName ?? last?.cardName ?? DEFAULT_CARD_NAME,
		free: readFreeTokens(settings, prices),
		monthlyCredit: parseAmount(
			settings.monthlyCredit ?? 0,
			'Monthly Credit',
			prices.currency,
		).toFixed(),
	};
}

const contentOf = ({ savedMs, isTakenOver, ...table }: PriceTable, rows: object[]) =>
	JSON.stringify([table, rows]);

/** The tables that Stripe's prices, the periods and the waiting charges stand on. */
function tablesNamedIn({ book: { tie }, accounts }: State): Set<number> {
	const ids = accounts
		.tabs()
		.flatMap(([{ periods, waiting }]) => [
			...periods.flatMap(({ usage }) => usage.map(([table]) => table)),
			...waiting.map(({ table }) => table),
		]);
	return new Set([...ids, tie?.applied.table ?? 0]);
}

/** Stripe cannot move a subscription to another currency, nor between prices and a pricing plan. */
function checkSubscribersCanFollow({ accounts, now }: State, table: PriceTable, currency: string) {
	const isShared = table.meter.layout === 'sharedMeter';
	const stuck = accounts
		.tabs()
		.find(
			([tab]) =>
				tab.itemCount + Number(!!tab.pricingPlan) > 0 &&
				isRunning(tab, now) &&
				(tab.currency !== currency || !!tab.pricingPlan !== isShared),
		);
	if (!stuck) return;
	const [tab] = stuck;
	throw new BillingError(
		`The subscription ${tab.id} cannot follow these prices, because it is ${tab.currency === currency ? 'of another layout' : `in ${tab.currency}`}`,
		'Keep the currency and layout, or cancel the subscriptions and run the billing once before you save.',
	);
}

/** The rows of a table, as Export Stripe Rate Card and Stripe Usage Billing take them. */
const describeRows = ({ savedMs, meter }: PriceTable, rows: object[]) =>
	rows.map((row) => ({
		...row,
		saved_at: toIso(savedMs),
		meter: JSON.stringify(meter),
		rated_by_ledger: true,
	}));

/** With `stripe`, nothing is stored unless Stripe takes it. Without, the next run puts it there. */
export async function savePrices(
	ledger: Ledger,
	rows: readonly object[],
	settings: PriceSettings = {},
	stripe?: StripeClient,
) {
	const prices = readPriceBook(rows);
	await transact(ledger, openBook);
	const { meter } = (await takeOverPrices(ledger)) ?? {};
	const named = {
		...settings,
		layout: settings.layout ?? meter?.layout,
		eventName: settings.eventName ?? meter?.eventName,
	};
	if (stripe) await checkAccount(ledger, stripe);
	return await transact(ledger, async (transaction) => {
		const state = await openState(transaction);
		const { book, tables } = state;
		const last = tables.all.at(-1);
		const clean = priceTable(prices);
		const fresh = tableFor(prices, named, last, transaction.now);
		const table =
			last && contentOf(last, tables.rowsOf(last)) === contentOf(fresh, clean) ? last : fresh;
		Object.assign(await transaction.open(TERMS), readTerms(settings, prices.currency));
		const warnings = checkLimits(cardFor(table, prices), 'flexible');
		if (table !== last) checkSubscribersCanFollow(state, table, prices.currency);
		const takeOver = settings.takeOverEventName;
		const changes = stripe && (await applyTable(stripe, book, { table, prices, takeOver }));
		if (table !== last) {
			tables.add(table, clean);
			await tables.retire(tablesNamedIn(state));
		}
		book.pricesSavedMs = transaction.now;
		return {
			isChanged: table !== last,
			rows: describeRows(table, clean),
			changes: changes?.map(({ requests, ...change }) => change),
			warnings,
		};
	});
}

/** The prices in force at a time, by default now. */
export async function getPrices(ledger: Ledger, atMs = Infinity) {
	const fault = await takeOverPrices(ledger);
	if (fault) throw fault;
	return await inspect(ledger, async (transaction) => {
		const tables = await PriceTables.open(transaction);
		await tables.reach((timeMs) => atMs < timeMs);
		const [table = tables.latest] = tables.from(atMs);
		return describeRows(table, tables.rowsOf(table));
	});
}
