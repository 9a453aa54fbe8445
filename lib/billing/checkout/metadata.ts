// Stripe accounts hold these metadata keys, so they must never change.

/** The id of the ledger that made a session, a payment or a grant. */
export const LEDGER = 'token_billing_ledger';
/** The credit that a payment buys, in major units and before tax. */
export const CREDIT = 'token_billing_credit';
/** On a session: the plan to subscribe to. */
export const PLAN = 'token_billing_plan';
export const FEE = 'token_billing_fee';
export const INCLUDED = 'token_billing_included';
export const CUSTOMER_REF = 'token_billing_customer_ref';
export const RETURN_URL = 'token_billing_return_url';
/** On a payment: which automatic top-up it is. */
export const TOP_UP = 'token_billing_top_up';
