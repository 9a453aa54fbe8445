import { fields, oneOf, type Read, text } from '../api/params';
import { route } from '../api/route';
import { grantAmount, grantRank } from '../invoicing/credit-grants';
import {
	type CatalogueObject,
	labelled,
	labels,
	retrieveRoute,
	serviceCycle,
} from './catalogue-object';

const credit_grant = fields(
	{
		name: text(),
		amount: grantAmount,
		applicability_config: fields({ scope: fields({ price_type: oneOf('metered') }) }),
		expiry_config: fields({ type: oneOf('end_of_service_period') }),
	},
	grantRank,
);

export interface ServiceAction extends CatalogueObject {
	credit_grant: Read<typeof credit_grant>;
}

const newAction = fields(
	{ type: oneOf('credit_grant'), credit_grant, ...serviceCycle },
	{ lookup_key: labels.lookup_key },
);

// Stripe has no call that lists service actions.
export const serviceActionRoutes = [
	route('POST /v2/billing/service_actions', 'pricingPlans', newAction, ({ account }, params) =>
		account.serviceActions.add({
			...params,
			...labelled(
				account.stampV2('svca', 'v2.billing.service_action'),
				account.serviceActions.all(),
				params,
			),
		}),
	),
	retrieveRoute('service_actions', (account) => account.serviceActions),
];
