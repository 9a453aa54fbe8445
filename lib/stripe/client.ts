import { randomUUID } from 'crypto';
import { isObject } from '../collections';
import { BillingError } from '../errors';
import { HOUR_MS } from '../time';
import { type Clock, encode, isReplay, isSuccess, type Send, type StripeRequest } from './http';
import type { KeyInfo } from './key';
import { DEFAULT_RETRIES, retryDelayMs, shouldRetry } from './retry';
import { StripeError } from './stripe-error';

/** Everything that lib/ needs in order to reach one Stripe account. */
export interface Connection {
	send: Send;
	clock: Clock;
	key: KeyInfo;
	/** Whether calls are made for a connected account. */
	connect: boolean;
	signal?: AbortSignal;
}

type CallOptions = Pick<StripeRequest, 'idempotencyKey' | 'apiVersion'>;

interface Page<T> {
	data: T[];
	has_more?: boolean;
	next_page_url?: string | null;
}

/** Calls that either give Stripe's object or throw a `StripeError`, after retries. */
export class StripeClient {
	constructor(readonly connection: Connection) {}

	get<T>(path: string, params?: object, options?: CallOptions): Promise<T> {
		return this.call({ method: 'GET', path, params, ...options });
	}

	/** Every POST has an idempotency key, so that a retry after a lost reply writes nothing twice. */
	post<T>(path: string, params?: object, options?: CallOptions): Promise<T> {
		const idempotencyKey = options?.idempotencyKey ?? randomUUID();
		return this.call({ method: 'POST', path, params, ...options, idempotencyKey });
	}

	delete<T>(path: string, params?: object, options?: CallOptions): Promise<T> {
		return this.call({ method: 'DELETE', path, params, ...options });
	}

	/** Every page of a v1 or v2 list. */
	async list<T extends { id: string }>(path: string, params?: object, options?: CallOptions) {
		const query = { limit: 100, ...params };
		let page = await this.get<Page<T>>(path, query, options);
		const all = [...page.data];
		while (page.next_page_url || (page.has_more && page.data.length > 0)) {
			// Only the path is taken from Stripe's link, so the key goes to no other host.
			page = page.next_page_url
				? await this.get(page.next_page_url.replace(/^(https?:\/\/[^/]*)?\/*/, '/'), {}, options)
				: await this.get(path, { ...query, starting_after: page.data.at(-1)?.id }, options);
			all.push(...page.data);
		}
		return all;
	}

	private async call<T>(request: StripeRequest): Promise<T> {
		const { send, clock, signal } = this.connection;
		const startedMs = clock.now();
		let mayHaveRun = false;
		for (let retry = 0; !signal?.aborted; retry++) {
			const reply = await send(encode(request));
			if (isSuccess(reply) && isObject(reply.body)) return reply.body as T;
			if (retry >= DEFAULT_RETRIES || !shouldRetry(reply)) {
				throw new StripeError(request, reply, isReplay(reply) && !mayHaveRun);
			}
			mayHaveRun ||= reply.status !== 429;
			await clock.sleep(retryDelayMs(retry, reply));
			// After a machine's sleep, Stripe may have forgotten the idempotency key.
			if (request.method === 'POST' && clock.now() - startedMs > HOUR_MS)
				throw new StripeError(request, reply);
		}
		throw new BillingError('The execution was cancelled', 'Run it again to finish.');
	}
}
