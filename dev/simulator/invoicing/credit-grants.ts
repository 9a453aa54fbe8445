import type { Account, Stamp } from '../account/account';
import { seconds } from '../account/time';
import { invalid } from '../api/errors';
import { mergeMetadata, type Metadata, metadata, update } from '../api/metadata';
import { page, paging, passes } from '../api/paging';
import {
	currency,
	fields,
	integer,
	list,
	none,
	oneOf,
	orEmpty,
	type Read,
	text,
} from '../api/params';
import { route } from '../api/route';
import { checkChargeable } from './whole-units';

const MAX_UNUSED_GRANTS = 100;

export const grantAmount = fields({
	type: oneOf('monetary'),
	monetary: fields({ currency, value: integer(1) }),
});
export const grantRank = { category: oneOf('paid', 'promotional'), priority: integer(0, 100) };

const scope = fields(
	{},
	{ price_type: oneOf('metered'), prices: list(fields({ id: text() }), 20) },
);

const newGrant = fields(
	{ customer: text(), amount: grantAmount, applicability_config: fields({ scope }) },
	{ ...grantRank, name: text(100), effective_at: integer(), expires_at: integer(), metadata },
);

type NewGrant = Read<typeof newGrant>;

export interface CreditGrant
	extends Stamp, Pick<NewGrant, 'customer' | 'amount' | 'applicability_config'> {
	name: string | null;
	category: 'paid' | 'promotional';
	priority: number;
	effective_at: number;
	expires_at: number | null;
	voided_at: number | null;
	metadata: Metadata;
	internal: { remaining: number };
}

export const usableAt = (grant: CreditGrant, time: number) =>
	grant.voided_at === null && grant.internal.remaining > 0 && time < (grant.expires_at ?? Infinity);

export const grantsOf = (account: Account, customer: string) =>
	account.creditGrants.all().filter((grant) => grant.customer === customer);

export function addGrant(account: Account, params: NewGrant): CreditGrant {
	return account.creditGrants.add({
		...account.stamp('credgr', 'billing.credit_grant'),
		name: null,
		category: 'paid',
		priority: 50,
		effective_at: seconds(account.nowMs),
		expires_at: null,
		voided_at: null,
		...params,
		metadata: mergeMetadata({}, params.metadata),
		internal: { remaining: params.amount.monetary.value },
	});
}

function checkGrant(account: Account, params: NewGrant) {
	const now = seconds(account.nowMs);
	account.customers.get(params.customer, 'customer');
	const { value, currency } = params.amount.monetary;
	checkChargeable(value, currency, 'amount[monetary][value]');
	const { price_type, prices } = params.applicability_config.scope;
	if (!price_type === !prices)
		throw invalid('Give one of price_type and prices.', 'applicability_config[scope]');
	if (prices?.some(({ id }) => !account.prices.get(id, 'applicability_config').recurring?.meter)) {
		throw invalid(
			'Credit grants apply only to metered prices.',
			'applicability_config[scope][prices]',
		);
	}
	if ((params.effective_at ?? now) < now)
		throw invalid('effective_at cannot be in the past.', 'effective_at');
	if ((params.expires_at ?? Infinity) <= (params.effective_at ?? now)) {
		throw invalid('expires_at must be after effective_at.', 'expires_at');
	}
	if (
		grantsOf(account, params.customer).filter((grant) => usableAt(grant, now)).length >=
		MAX_UNUSED_GRANTS
	) {
		throw invalid(`A customer can have at most ${MAX_UNUSED_GRANTS} unused credit grants.`);
	}
}

const PATH = '/v1/billing/credit_grants';

export const creditGrantRoutes = [
	route(`POST ${PATH}`, 'creditGrants', newGrant, ({ account }, params) => {
		checkGrant(account, params);
		return addGrant(account, params);
	}),
	route(
		`GET ${PATH}`,
		'creditGrants',
		fields({}, { ...paging, customer: text() }),
		(call, params) =>
			page(
				call,
				call.account.creditGrants.all().filter(({ customer }) => passes(params.customer, customer)),
				params,
			),
	),
	route(`GET ${PATH}/:id`, 'creditGrants', none, ({ account, id }) => account.creditGrants.get(id)),
	route(
		`POST ${PATH}/:id`,
		'creditGrants',
		fields({}, { expires_at: orEmpty(integer()), metadata }),
		({ account, id }, params) => update(account.creditGrants.get(id), params),
	),
	route(`POST ${PATH}/:id/expire`, 'creditGrants', none, ({ account, id }) =>
		update(account.creditGrants.get(id), { expires_at: seconds(account.nowMs) }),
	),
	route(`POST ${PATH}/:id/void`, 'creditGrants', none, ({ account, id }) => {
		const grant = account.creditGrants.get(id);
		if (grant.internal.remaining < grant.amount.monetary.value) {
			throw invalid('A credit grant that was applied to an invoice cannot be voided.');
		}
		return update(grant, { voided_at: seconds(account.nowMs) });
	}),
];
