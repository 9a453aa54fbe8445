import { isObject } from '../collections';
import { BillingError, withoutKeys } from '../errors';
import { type HttpReply, isReply, type NoReply, type StripeRequest } from './http';
import { missingPermission } from './permissions';
import { isPassing } from './retry';

type Call = Pick<StripeRequest, 'method' | 'path'>;

function causeAndFix(
	call: Call,
	reply: HttpReply | NoReply,
	said: string,
	code: string,
): [string, string] {
	if (!isReply(reply)) {
		return [
			`Stripe did not answer (${reply.problem})`,
			"Check the network and the credential's base URL, then run again.",
		];
	}
	if (reply.status < 400) {
		return [
			`The reply (status ${reply.status}) is not one of Stripe's`,
			"Check the credential's base URL and any proxy.",
		];
	}
	if (reply.status === 401 && !call.path.endsWith('_stream')) {
		return [
			'Stripe does not accept the API key',
			'Paste a current restricted key into the credential.',
		];
	}
	if (code === 'account_invalid') {
		return [
			'The API key has no access to the Connect account',
			"Correct the credential's Connect account, or leave it empty.",
		];
	}
	if (reply.status === 403) {
		return [
			`The API key lacks the permission ${missingPermission(call, said)}`,
			'In Stripe, open Developers > API keys, edit the key and add it.',
		];
	}
	return [
		`Stripe answered ${reply.status}${said && `: ${said}`}`,
		isPassing(reply.status) ? 'Run again later.' : 'Correct what Stripe names, then run again.',
	];
}

/** A call that failed. It keeps no header and no request, so it cannot leak a key. */
export class StripeError extends BillingError {
	/** 0 where there was no reply. */
	readonly status: number;
	readonly code: string;
	readonly type: string;
	readonly stripeMessage: string;

	/** `isEarlierAnswer`: Stripe only repeated what it had saved for an earlier call with this key. */
	constructor(
		call: Call,
		reply: HttpReply | NoReply,
		readonly isEarlierAnswer = false,
	) {
		const error = isReply(reply) && isObject(reply.body) ? reply.body.error : undefined;
		const field = (name: string) =>
			isObject(error) && typeof error[name] === 'string' ? withoutKeys(error[name]) : '';
		super(...causeAndFix(call, reply, field('message'), field('code')));
		this.status = reply.status;
		this.code = field('code');
		this.type = field('type');
		this.stripeMessage = field('message');
	}
}
