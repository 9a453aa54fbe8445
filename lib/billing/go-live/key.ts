import type { StripeClient } from '../../stripe/client';
import { type KeyInfo, RESTRICT_ADVICE } from '../../stripe/key';
import { permissionFor } from '../../stripe/permissions';
import { StripeError } from '../../stripe/stripe-error';
import { inParallel } from '../../in-parallel';
import { type Finding, finding, orOk } from './finding';

export const keyFindings = ({ kind, live }: KeyInfo): Finding[] => [
	kind === 'restricted'
		? finding('key', 'ok', 'The key is a restricted key')
		: finding('key', 'warning', 'The key is not restricted', RESTRICT_ADVICE),
	live
		? finding('key', 'ok', 'The key is for live mode')
		: finding(
				'key',
				'warning',
				'The key is for a sandbox, so nobody is charged',
				'To go live, paste a live key, apply the prices, subscribe your customers and run this check again.',
			),
];

/** Who cannot bill without a permission. Where nobody is named, only one operation is lost. */
type Need = 'everyone' | 'ledger';

/** Each of these POSTs has required parameters, so an empty one is refused and creates nothing. */
const PROBES: Array<[method: 'GET' | 'POST', path: string, purpose: string, need?: Need]> = [
	['POST', '/v2/billing/meter_events', 'post usage', 'everyone'],
	['POST', '/v2/billing/meter_event_adjustments', 'cancel an event'],
	['POST', '/v1/billing/meters', 'create the meter of a new price', 'ledger'],
	['POST', '/v1/products', 'apply a new price', 'ledger'],
	['POST', '/v1/prices', 'apply a changed price', 'ledger'],
	['GET', '/v1/customers', 'list customers, or find those with no card', 'ledger'],
	['POST', '/v1/subscriptions', 'subscribe or move a customer', 'ledger'],
	['GET', '/v1/invoices', 'preview or audit an invoice', 'ledger'],
	['POST', '/v1/billing/credit_grants', 'grant credit', 'ledger'],
	['POST', '/v2/core/event_destinations', "register the trigger's destinations"],
	['GET', '/v2/core/events/evt_none', 'read the detail of a meter error'],
];

/** Only the ledger writes invoices and their items, which share one permission. */
const LEDGER_PROBES: typeof PROBES = [
	...PROBES,
	['POST', '/v1/invoiceitems', 'make a closing invoice or a correction', 'ledger'],
];

async function isForbidden(stripe: StripeClient, method: 'GET' | 'POST', path: string) {
	try {
		await (method === 'GET' ? stripe.get(path) : stripe.post(path));
		return false;
	} catch (error) {
		// Stripe checks a permission before it looks at the parameters.
		const status = error instanceof StripeError ? error.status : 0;
		if ([400, 403, 404].includes(status)) return status === 403;
		throw error;
	}
}

export async function permissionFindings(
	stripe: StripeClient,
	hasLedger: boolean,
): Promise<Finding[]> {
	const probes = hasLedger ? LEDGER_PROBES : PROBES;
	const findings = await inParallel(probes, async ([method, path, purpose, need]) => {
		if (!(await isForbidden(stripe, method, path))) return [];
		const name = permissionFor({ method, path });
		return finding(
			'permissions',
			need === 'everyone' || (need === 'ledger' && hasLedger) ? 'problem' : 'warning',
			`The key lacks "${name}", so it cannot ${purpose}`,
			`Add "${name}" to the key under Developers > API keys, unless another key does that.`,
		);
	});
	return orOk(findings.flat(), 'permissions', 'The key has every permission that billing needs');
}
