import type { IExecuteFunctions } from 'n8n-workflow';
import { BillingError } from '../../lib/errors';
import type { Target } from '../../lib/billing/metering/to-event';
import { VERCEL_METER, VERCEL_WARNING } from '../../lib/billing/metering/vercel';
import { readPriceBook } from '../../lib/pricing/price-book';
import { storedMeterConfig } from '../../lib/billing/rate-card/stored';
import { showWarnings } from '../shared/hints';
import { readMeterConfig } from '../shared/meter-fields';
import { namedPriceRows } from '../shared/price-rows';

const STORED_WINS =
	"The stored prices were exported with another layout or event name than this node's, so theirs is used.";

/** Reads the price table once, and gives the meter and prices that an item goes to. */
export function targetReader(context: IExecuteFunctions): (itemIndex: number) => Target {
	const rows = namedPriceRows(context);
	const book = rows && readPriceBook(rows);
	const stored = rows && storedMeterConfig(rows);
	const isVercel = context.getNodeParameter('options.vercelPreset', 0, false) === true;
	if (isVercel) {
		const isOverruled = stored && stored.eventName !== VERCEL_METER.eventName;
		showWarnings(context, [isOverruled ? STORED_WINS : VERCEL_WARNING]);
	}

	return (itemIndex) => {
		const meter = stored ?? (isVercel ? VERCEL_METER : readMeterConfig(context, itemIndex));
		if (meter.layout === 'spendMeter' && !book) {
			throw new BillingError(
				'The Spend Meter layout counts money, so it needs prices',
				'Under Price Table Node, name an earlier node that gives the price rows.',
			);
		}
		return { meter, book, inputAndOutputOnly: isVercel && !stored };
	};
}
