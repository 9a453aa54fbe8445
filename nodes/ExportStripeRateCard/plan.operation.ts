import type { IExecuteFunctions } from 'n8n-workflow';
import { buildRateCard } from '../../lib/rate-card/desired';
import { checkLimits } from '../../lib/rate-card/limits';
import { planChanges } from '../../lib/rate-card/plan';
import { priceTable } from '../../lib/rate-card/price-table';
import { reportChanges } from '../../lib/rate-card/report';
import { showWarnings } from '../shared/hints';
import { connectToStripe } from '../shared/transport';
import type { Input } from './input';

export async function plan(context: IExecuteFunctions, input: Input) {
	const card = buildRateCard(input.book, input.meter, input.cardName);
	const warnings = checkLimits(card, input.billingMode);
	const client = await connectToStripe(context);
	const report = await reportChanges(client, card, await planChanges(client, card), warnings);
	showWarnings(context, report.warnings);
	return { json: { applied: false, ...report, price_table: priceTable(input.book) } };
}
