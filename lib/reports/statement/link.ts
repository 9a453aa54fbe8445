import type { Json } from '../../collections';
import { BillingError, quote } from '../../errors';
import { customerNamedIn } from '../../ledger/balance/check-request';
import { identify } from '../../ledger/balance/identity';
import { isStripeCustomer } from '../../ledger/books/directory';
import type { Ledger } from '../../ledger/ledger';
import type { Site } from '../../ledger/payments/links';
import { sign, type Signer } from '../../signed';
import { isBlank, parseInRange } from '../../tables';
import { HOUR_MS, toIso } from '../../time';

export const DEFAULT_LINK_HOURS = 24;
const MAX_LINK_HOURS = 24 * 90;

export const statementSigner = ({ name }: Ledger, { secret }: Site): Signer => ({
	secret,
	purpose: `statement ${name}`,
});

export const statementUrl = ({ routesUrl }: Site, token: string) =>
	`${routesUrl}/statement?token=${token}`;

/** `fields`: the customer, and optionally `valid_hours`. The link is for whom the name stands for now. */
export async function createStatementLink(ledger: Ledger, site: Site, fields: Json) {
	const name = customerNamedIn(fields);
	const hours = isBlank(fields.valid_hours) ? DEFAULT_LINK_HOURS : fields.valid_hours;
	const validMs = parseInRange(hours, 'valid_hours', [0.01, MAX_LINK_HOURS]).times(HOUR_MS);
	const { customer, isFree } = await identify(ledger, name);
	if (!isFree && !isStripeCustomer(customer)) {
		const fix = 'Send them a sign-up link, or map the name to a Stripe customer.';
		throw new BillingError(`${quote(name)} is not a customer yet`, fix);
	}
	const expiresMs = ledger.now() + validMs.round().toNumber();
	const token = sign(statementSigner(ledger, site), customer, expiresMs);
	return { url: statementUrl(site, token), expires_at: toIso(expiresMs) };
}
