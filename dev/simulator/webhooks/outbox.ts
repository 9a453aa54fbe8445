import { createHmac } from 'node:crypto';
import { request } from 'node:http';
import { seconds } from '../account/time';

const TIMEOUT_MS = 20_000;
const LOOPBACK_HOSTS = ['127.0.0.1', 'localhost', '[::1]'];

interface Delivery {
	url: string;
	type: string;
	body: string;
	/** The `Stripe-Signature` header. */
	signature: string;
	/** The receiver's status, or 0 with a `problem`. */
	status: number;
	problem?: string;
}

/** Signed with the real time, because the receiver's clock does not move with the simulator's. */
function sign(body: string, secret: string): string {
	const time = seconds(Date.now());
	return `t=${time},v1=${createHmac('sha256', secret).update(`${time}.${body}`).digest('hex')}`;
}

export function isDeliverable(url: string): boolean {
	const { protocol, hostname } = new URL(url);
	return protocol === 'http:' && LOOPBACK_HOSTS.includes(hostname);
}

function post({ url, body, signature }: Delivery): Promise<number> {
	return new Promise((resolve, reject) => {
		if (!isDeliverable(url)) {
			throw new Error('Not sent: the simulator delivers only to http on loopback.');
		}
		const headers = {
			'content-type': 'application/json; charset=utf-8',
			'stripe-signature': signature,
		};
		const options = {
			method: 'POST',
			headers,
			agent: false,
			signal: AbortSignal.timeout(TIMEOUT_MS),
		};
		request(url, options, (response) => resolve(response.resume().statusCode ?? 0))
			.on('error', reject)
			.end(body);
	});
}

/** Sends webhooks one at a time, in order, and once each. */
export class Outbox {
	readonly deliveries: Delivery[] = [];
	/** Resolves when all that is queued has been answered. */
	idle: Promise<void> = Promise.resolve();

	send(url: string, secret: string, event: { type: string }) {
		// Stripe indents its bodies, so a receiver that checks re-serialised JSON fails here too.
		const body = JSON.stringify(event, null, 2);
		const delivery: Delivery = {
			url,
			type: event.type,
			body,
			signature: sign(body, secret),
			status: 0,
		};
		this.deliveries.push(delivery);
		this.idle = this.idle.then(async () => {
			try {
				delivery.status = await post(delivery);
			} catch (error) {
				delivery.problem = (error as Error).message;
			}
		});
	}
}
