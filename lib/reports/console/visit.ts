import type { Json } from '../../collections';
import { BillingError } from '../../errors';
import type { Ledger } from '../../ledger/ledger';
import type { StripeClient } from '../../stripe/client';
import type { Part } from '../page/markup';

export type Fields = Record<string, string>;

/** One request to the console, from someone who has shown the admin secret. */
export interface Visit {
	ledger: Ledger;
	stripe?: StripeClient;
	/** The admin secret, which signs the forms. */
	secret: string;
	/** Where senders reach the routes, such as `https://n8n.example.com/webhook/token-billing`. */
	routesUrl: string;
	secretHeader: string;
	/** The editor's address of the workflow. */
	workflowUrl: string;
	/** When the n8n API key of the ledger's credential expires, if it does. */
	keyExpiresMs?: number;
	query: Fields;
}

export interface Page {
	title: string;
	body: Part;
}

export interface Reply {
	status: number;
	headers: Record<string, string>;
	body: string;
	/** The workflow is to start a billing run once this is sent. */
	startsRun?: boolean;
}

const MAX_FIELD_LENGTH = 1000;

/** Of a query or a form. Anything but text is left out. */
export const readFields = (given: Json): Fields =>
	Object.fromEntries(
		Object.entries(given).flatMap(([name, value]) =>
			typeof value === 'string'
				? [[name.slice(0, MAX_FIELD_LENGTH), value.trim().slice(0, MAX_FIELD_LENGTH)]]
				: [],
		),
	);

export function stripeOf({ stripe }: Visit): StripeClient {
	if (stripe) return stripe;
	throw new BillingError(
		'The console has no Stripe credential',
		'Pick it in the Receive node of the workflow, and publish again.',
	);
}
