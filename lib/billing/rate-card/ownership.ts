import { createHash } from 'crypto';
import { quote } from '../../errors';
import type { CardPrice, RateCard } from './types';

// Stripe accounts hold these marks and keys, so they must never change.

const MANAGED_BY = 'n8n-nodes-token-billing';

interface Marked {
	metadata?: Record<string, string> | null;
}

/** The mark on everything that we create, except meters, which take no metadata. */
export const metadataFor = (card: RateCard, price?: CardPrice): Record<string, string> => ({
	managed_by: MANAGED_BY,
	rate_card: card.meter.eventName,
	...(price?.model && { model: price.model, token_type: price.tokenType }),
});

export const isManaged = ({ metadata }: Marked): boolean => metadata?.managed_by === MANAGED_BY;

/** Whether we made an object for this event name, in whatever layout or currency. */
export const belongsTo = (card: RateCard, object: Marked): boolean =>
	isManaged(object) && object.metadata?.rate_card === card.meter.eventName;

/** A price made from one of the card's, such as one with included tokens, names it under this key. */
export const BASED_ON = 'based_on';

/** Whether a subscribed price has been replaced. One that was set up by hand is its maker's to change. */
export const isOutdated = (price: Marked & { id: string }, currentId?: string): boolean =>
	isManaged(price) && (price.metadata?.[BASED_ON] ?? price.id) !== currentId;

/** Why an object that holds one of the card's keys must be left as it is, if it must. */
export function foreignReason(card: RateCard, object: Marked): string | undefined {
	if (!isManaged(object)) return 'It was not created by this node';
	if (belongsTo(card, object)) return undefined;
	return `It belongs to the event name ${quote(object.metadata?.rate_card)}`;
}

/** A product has no lookup key, so a fixed ID is what finds it after a run that was cut off. */
export const productIdFor = ({ lookupKey }: CardPrice): string =>
	`prod_tb_${createHash('sha256').update(lookupKey).digest('hex').slice(0, 24)}`;

/** The lookup key of the shared layout's rate card and pricing plan, whose currency is fixed. */
export const planKeyFor = (card: RateCard): string => `${card.meter.eventName}_${card.currency}`;
