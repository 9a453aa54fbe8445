import type { IExecuteFunctions } from 'n8n-workflow';
import type { Target } from '../../lib/billing/metering/to-event';
import { VERCEL_METER, VERCEL_WARNING } from '../../lib/billing/metering/vercel';
import { layoutForNewAccount, layoutInStripe } from '../../lib/billing/rate-card/find-layout';
import { isRatedByLedger } from '../../lib/billing/rate-card/ledger-rows';
import { storedMeterConfig } from '../../lib/billing/rate-card/stored';
import { BillingError, quote } from '../../lib/errors';
import type { Layout, MeterConfig } from '../../lib/pricing/layout';
import { type PriceBook, readPriceBook } from '../../lib/pricing/price-book';
import { showWarnings } from '../shared/hints';
import { isAutomatic, meterOfRows, readMeterConfig } from '../shared/meter-fields';
import { namedPriceRows } from '../shared/price-rows';
import { connectToStripe } from '../shared/transport';
import { pricesInForce } from '../shared/upstream-prices';
import { isVersion1 } from '../shared/versions';

export const VERCEL_LAYOUT = 'vercelGateway';

const STORED_WINS =
	"The stored prices were exported with another layout or event name than this node's, so theirs is used.";
const GUESSED = 'A dry run cannot look the layout up in Stripe, so it shows that of a new account.';
const PAST_THE_LEDGER =
	"These prices are the ledger's, but usage that is posted here gets no included tokens and is missing from its reports. Record it with Token Billing Ledger instead.";

async function findLayout(context: IExecuteFunctions, eventName: string, book?: PriceBook) {
	if (context.getNodeParameter('dryRun', 0, false)) {
		showWarnings(context, [GUESSED]);
		return layoutForNewAccount(book);
	}
	const layout = await layoutInStripe(await connectToStripe(context), eventName);
	if (layout) return layout;
	throw new BillingError(
		`Stripe has no meter for ${quote(eventName)}`,
		'Create the meters and prices first, with the Apply operation of Export Stripe Rate Card.',
	);
}

/** Gives the meter that the node's own fields name. Stripe is asked once for each event name. */
function ownMeterReader(context: IExecuteFunctions, book?: PriceBook) {
	const found = new Map<string, Layout>();
	return async (itemIndex: number): Promise<MeterConfig> => {
		const meter = readMeterConfig(context, itemIndex);
		if (!isAutomatic(context, itemIndex)) return meter;
		const layout = found.get(meter.eventName) ?? (await findLayout(context, meter.eventName, book));
		found.set(meter.eventName, layout);
		return { ...meter, layout };
	};
}

const usesVercelMeter = (context: IExecuteFunctions) =>
	context.getNodeParameter('options.vercelPreset', 0, false) === true ||
	context.getNodeParameter('layout', 0) === VERCEL_LAYOUT;

/** Reads the price table once, and gives the meter and prices that an item goes to. */
export function targetReader(context: IExecuteFunctions): (itemIndex: number) => Promise<Target> {
	const isVercel = usesVercelMeter(context);
	const rows = isVersion1(context) || isVercel ? namedPriceRows(context) : pricesInForce(context);
	const book = rows && readPriceBook(rows);
	if (rows && isRatedByLedger(rows)) showWarnings(context, [PAST_THE_LEDGER]);
	if (isVercel) {
		const stored = rows && isVersion1(context) ? storedMeterConfig(rows) : undefined;
		const isOverruled = stored && stored.eventName !== VERCEL_METER.eventName;
		showWarnings(context, [isOverruled ? STORED_WINS : VERCEL_WARNING]);
		return async () => ({ meter: stored ?? VERCEL_METER, book, inputAndOutputOnly: !stored });
	}

	const ownMeterOf = ownMeterReader(context, book);
	return async (itemIndex) => {
		const meter = (rows && meterOfRows(context, rows, itemIndex)) ?? (await ownMeterOf(itemIndex));
		if (meter.layout !== 'spendMeter' || book) return { meter, book, inputAndOutputOnly: false };
		throw new BillingError(
			'The Spend Meter layout counts money, so it needs prices',
			'Put Compute Token Prices earlier in this workflow, or under Price Table Node name an earlier node that gives the price rows.',
		);
	};
}
