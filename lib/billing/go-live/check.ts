import { BillingError } from '../../errors';
import { CONFLICT_FIX } from '../rate-card/apply';
import type { Change } from '../rate-card/types';
import type { StripeClient } from '../../stripe/client';
import { APPLY_FIX, compareWithStripe, describeChange, type PriceTable } from '../plans/exported';
import { customerFindings, type UsageCheck } from './customers';
import { type Finding, finding, orOk } from './finding';
import { keyFindings, permissionFindings } from './key';

const GRACE_PERIOD = finding(
	'by_hand',
	'manual',
	"The invoice grace period: by default Stripe finalises an hour after a period's end, and never invoices usage that arrives later",
	'In Stripe, under Settings > Billing > Invoices, lengthen the finalisation grace period. It can be up to 72 hours.',
);

export const BY_HAND = [
	finding(
		'by_hand',
		'manual',
		'Smart Retries: without retries, a failed payment stays unpaid',
		'In Stripe, under Billing > Revenue recovery > Retries, turn on Smart Retries and choose what happens after the last one.',
	),
	finding(
		'by_hand',
		'manual',
		'A trial with a test clock: only a finalised invoice shows taxes, credit and payment working together',
		'In a sandbox, subscribe a customer who is on a test clock, post usage, advance the clock by a month and read the invoice.',
	),
];

function changeFindings(check: 'meters' | 'prices', changes: Change[], okText: string): Finding[] {
	const findings = changes
		.filter(
			({ object, action }) => action !== 'keep' && (object === 'meter') === (check === 'meters'),
		)
		.map((change) =>
			finding(
				check,
				'problem',
				describeChange(change),
				change.action === 'conflict' ? CONFLICT_FIX : APPLY_FIX,
			),
		);
	return orOk(findings, check, okText);
}

/** A check that cannot be made is a problem, and the others go on. */
const couldNotCheck = (check: Finding['check']) => (error: unknown) => {
	if (!(error instanceof BillingError)) throw error;
	return [finding(check, 'problem', `Could not be checked. ${error.message}`, error.fix)];
};

async function accountFindings(stripe: StripeClient, table: PriceTable, checkUsage?: UsageCheck) {
	const changes = await compareWithStripe(stripe, table);
	return [
		...changeFindings(
			'meters',
			changes,
			'Each meter is active, sums its events and has the right payload keys',
		),
		...changeFindings('prices', changes, 'Each price is in Stripe and equals the table'),
		...(await customerFindings(stripe, table, changes, checkUsage).catch(
			couldNotCheck('customers'),
		)),
	];
}

const ORDER: Array<Finding['status']> = ['problem', 'warning', 'manual', 'ok'];

/** The worst findings come first. It changes nothing in Stripe. */
export async function checkGoLive(
	stripe: StripeClient,
	table: PriceTable,
	checkUsage?: UsageCheck,
) {
	const findings = [
		...keyFindings(stripe.connection.key),
		...(await permissionFindings(stripe, table.card.ratedByLedger).catch(
			couldNotCheck('permissions'),
		)),
		...(await accountFindings(stripe, table, checkUsage).catch(couldNotCheck('prices'))),
		// The ledger puts late usage on the next invoice, whatever the grace period.
		...(table.card.ratedByLedger ? [] : [GRACE_PERIOD]),
		...BY_HAND,
	];
	return findings.sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
}
