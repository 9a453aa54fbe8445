import { Decimal, sum, ZERO } from '../decimal';
import type { Layout } from './layout';
import { formatAmount, roundToMinorUnit } from './currency';
import { predictInvoice, type PricedQuantity, totalByPrice } from './invoice';
import { marginPct } from './margin';
import { amountFor, tierIndexAt, tierTotal } from './tiers';

/** A blended price seldom comes out even, so figures that use it are cut here. */
const DECIMALS = 12;

export interface ForecastTerms {
	layout: Layout;
	currency: string;
	platformFee: Decimal;
	/** Free tokens of any kind. */
	freeTokens: Decimal;
	/** Free tokens on single meters. */
	meterCredits: PricedQuantity[];
}

const text = (amount: Decimal) => amount.toDecimalPlaces(DECIMALS).toFixed();

/** What `part` of `tokens` is worth, where all of them come to `amount`. */
const shareOf = (amount: Decimal, part: Decimal, tokens: Decimal) =>
	tokens.isZero() ? ZERO : amount.times(part).div(tokens);

function lineFor({ price, quantity }: PricedQuantity, credits: PricedQuantity[]) {
	const amount = tierTotal(price, quantity);
	const free = Decimal.min(
		quantity,
		sum(credits.filter((credit) => credit.price === price).map((credit) => credit.quantity)),
	);
	const blendedCredit = shareOf(amount, free, quantity);
	// In Stripe the free tokens of a graduated price are its first ones, and not average ones.
	const stripeCredit = price.type === 'graduated' ? tierTotal(price, free) : blendedCredit;
	return { price, quantity, amount, blendedCredit, stripeCredit };
}

type Line = ReturnType<typeof lineFor>;

function reasonsFor(
	difference: Decimal,
	lines: Line[],
	{ layout, currency }: ForecastTerms,
): string[] {
	const fromCredits = lines.some((line) => !line.blendedCredit.eq(line.stripeCredit));
	const rounding = `Stripe rounds ${layout === 'spendMeter' ? "the spend meter's line" : 'each line'}, the fee and the credit grant to ${currency}'s minor unit. The formula rounds none of them.`;
	const credits =
		"Free tokens on a graduated price are its first tokens in Stripe. The formula values them at that price's average.";
	if (difference.isZero()) return [];
	return fromCredits ? [credits, rounding] : [rounding];
}

function notesFor(lines: Line[], tokens: Decimal, { freeTokens }: ForecastTerms): string[] {
	const notes = [];
	if (
		lines.some(({ price, quantity }) => tierIndexAt(price, tokens) > tierIndexAt(price, quantity))
	) {
		notes.push(
			"The client's total would reach a later tier, but Stripe counts each model and token type on its own. So does this forecast.",
		);
	}
	if (freeTokens.gt(0) && lines.length > 1) {
		notes.push(
			'Stripe grants credit as money. The grant covers the free tokens only at this mix of usage.',
		);
	}
	return notes;
}

/** One client's month by the blended formula, beside what Stripe would invoice for it. */
export function forecast(usage: PricedQuantity[], terms: ForecastTerms) {
	const { currency, platformFee } = terms;
	const lines = totalByPrice(usage).map((total) => lineFor(total, terms.meterCredits));
	const total = (valueOf: (line: Line) => Decimal) => sum(lines.map(valueOf));
	const tokens = total((line) => line.quantity);
	const amount = total((line) => line.amount);
	const cost = total((line) => amountFor(line.quantity, line.price.costPer1k));
	const overhead = total((line) => amountFor(line.quantity, line.price.overheadPer1k));

	const sharedCredit = shareOf(amount, terms.freeTokens, tokens);
	const billable = Decimal.max(
		0,
		amount.minus(sharedCredit).minus(total((line) => line.blendedCredit)),
	);
	const invoice = platformFee.plus(billable).toDecimalPlaces(DECIMALS);
	const margin = invoice.minus(cost).minus(overhead);

	const credit = roundToMinorUnit(sharedCredit.plus(total((line) => line.stripeCredit)), currency);
	const stripe = predictInvoice(lines, { ...terms, credit });
	const difference = stripe.total.minus(roundToMinorUnit(invoice, currency));
	return {
		currency,
		invoice: text(invoice),
		estimated_margin: text(margin),
		estimated_margin_pct: marginPct(margin, invoice),
		stripe_invoice: formatAmount(stripe.total, currency),
		stripe_difference: formatAmount(difference, currency),
		notes: [...reasonsFor(difference, lines, terms), ...notesFor(lines, tokens, terms)],
		platform_fee: text(platformFee),
		usage_amount: text(amount),
		blended_price_per_1k: tokens.isZero() ? null : text(amount.times(1000).div(tokens)),
		free_credits_used: text(amount.minus(billable)),
		billable: text(billable),
		cost: text(cost),
		overhead: text(overhead),
		stripe_credit_grant: formatAmount(credit, currency),
		lines: lines.map((line) => ({
			model: line.price.model,
			token_type: line.price.tokenType,
			tokens: line.quantity.toFixed(),
			amount: text(line.amount),
		})),
	};
}
