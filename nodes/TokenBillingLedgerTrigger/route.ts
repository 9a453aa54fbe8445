import type { IWebhookFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import type { Ledger } from '../../lib/ledger/ledger';
import type { StripeClient } from '../../lib/stripe/client';
import type { Request } from './request';

export interface Call {
	ledger: Ledger;
	request: Request;
	/** Undefined where the trigger has no Stripe credential. It is read only when asked for. */
	stripe(): Promise<StripeClient | undefined>;
	/** The decrypted ledger credential. */
	credential: Json;
	context: IWebhookFunctions;
}

export interface Reply {
	/** 200 unless given. */
	status?: number;
	headers?: Record<string, string>;
	/** An object is sent as JSON. Text needs a `Content-Type` header. */
	body?: object | string;
	/** The workflow starts too, and nobody waits for its Finish Run. */
	startsRun?: boolean;
}

/** In place of a reply: the workflow starts, and its Finish Run answers. */
export const START_RUN = Symbol('start a run');

export interface Route {
	method: 'GET' | 'POST';
	/** Under the trigger's prefix. It has no parameters: n8n would put a random id before it. */
	path: string;
	/** Further paths, which the editor does not list. */
	aliases?: string[];
	/** Whether the editor lists its address. */
	isListed?: boolean;
	/**
	 * The secret that opens it. `login` is the admin secret, also as a Basic password. A browser sends
	 * that with requests from other sites too, so such a route needs a further proof before it changes
	 * anything. A route with `none` checks a proof of its own.
	 */
	secret: 'intake' | 'admin' | 'login' | 'none';
	/** Another proof, tried when the secret is missing or wrong. */
	isSigned?(request: Request, credential: Json): Promise<boolean>;
	/** A `BillingError` becomes 400, or 503 if it is the store's and 502 if it is Stripe's. */
	handle(call: Call): Promise<Reply | typeof START_RUN>;
}
