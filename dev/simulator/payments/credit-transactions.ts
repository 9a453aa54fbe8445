import type { Account } from '../account/account';
import { seconds } from '../account/time';
import { page, paging, passes } from '../api/paging';
import { fields, text } from '../api/params';
import { route } from '../api/route';
import { type CreditGrant, grantsOf } from '../invoicing/credit-grants';

type Side = 'credit' | 'debit';

/** They are worked out from the grant and the finalised invoices, so they cannot disagree with them. */
function transactionsOf(account: Account, grant: CreditGrant) {
	const { currency, value } = grant.amount.monetary;
	const all: Array<{ id: string; created: number }> = [];
	const add = (side: Side, type: string, created: number, minor: number, invoice?: string) => {
		const amount = { type: 'monetary', monetary: { currency, value: minor } };
		const transaction = {
			id: `cbtxn_${grant.id}_${all.length}`,
			object: 'billing.credit_balance_transaction',
			...{ created, effective_at: created, livemode: grant.livemode, credit_grant: grant.id },
			...{ type: side, credit: null, debit: null },
			[side]: { type, amount, ...(invoice && { [type]: { invoice } }) },
		};
		all.push(transaction);
	};
	add('credit', 'credits_granted', grant.created, value);
	for (const { id, customer, status_transitions: at, internal } of account.invoices
		.all()
		.reverse()) {
		if (customer !== grant.customer || !at.finalized_at) continue;
		for (const { amount } of internal.draws.filter((draw) => draw.grant === grant)) {
			add('debit', 'credits_applied', at.finalized_at, amount, id);
			if (at.voided_at)
				add('credit', 'credits_application_invoice_voided', at.voided_at, amount, id);
		}
	}
	const { voided_at, expires_at, internal } = grant;
	if (voided_at) add('debit', 'credits_voided', voided_at, value);
	else if (expires_at && expires_at <= seconds(account.nowMs) && internal.remaining > 0) {
		add('debit', 'credits_expired', expires_at, internal.remaining);
	}
	return all;
}

const filters = fields({ customer: text() }, { ...paging, credit_grant: text() });

export const creditTransactionRoutes = [
	route('GET /v1/billing/credit_balance_transactions', 'creditGrants', filters, (call, params) => {
		const { account } = call;
		const found = grantsOf(account, account.customers.get(params.customer, 'customer').id)
			.filter(({ id }) => passes(params.credit_grant, id))
			.flatMap((grant) => transactionsOf(account, grant).reverse());
		return page(
			call,
			found.sort((a, b) => b.created - a.created),
			params,
		);
	}),
];
