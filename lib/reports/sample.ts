import { BillingError } from '../errors';
import { openBook } from '../ledger/books/book';
import { PriceTables } from '../ledger/books/price-tables';
import { inspect } from '../ledger/books/transaction';
import type { Ledger } from '../ledger/ledger';
import { toIso } from '../time';
import type { UsageRecord } from '../usage/types';

const MODELS_IN_SAMPLE = 2;

/** The models that have a price for input tokens. The workflow's example comes after real ones. */
export const tokenModelsOf = (tables: PriceTables): string[] =>
	tables.isEmpty
		? []
		: tables
				.bookOf(tables.latest)
				.prices.filter(({ tokenType }) => tokenType === 'input')
				.sort((a, b) => Number(a.provider === 'example') - Number(b.provider === 'example'))
				.map(({ model }) => model);

/** One call of each of the first models. In a sandbox it is large enough to show on an invoice. */
export const sampleUsage = (ledger: Ledger, customer: string, name: string) =>
	inspect(ledger, async (transaction) => {
		const [{ tie }, tables] = [await openBook(transaction), await PriceTables.open(transaction)];
		const isLive = tie?.isLive ?? true;
		const scale = isLive ? 1 : 100;
		const hasOutput = (model: string) => tables.price(tables.latest, model, 'output');
		const usage = tokenModelsOf(tables)
			.slice(0, MODELS_IN_SAMPLE)
			.map((model, index): UsageRecord => ({
				id: `${name}-${index + 1}`,
				stripe_customer_id: customer,
				model,
				timestamp: toIso(transaction.now),
				input_tokens: 1000 * scale,
				output_tokens: hasOutput(model) ? 200 * scale : 0,
				cache_tokens: 0,
				cache_write_tokens: 0,
			}));
		if (usage.length > 0) return { usage, isLive };
		throw new BillingError('No model has a price for input tokens', 'Send usage of your own.');
	});
