import type { Account } from '../account/account';
import type { Key } from '../account/keys';
import type { Resource } from '../account/permissions';
import type { LoggedRequest } from './messages';
import type { Param } from './params';

export interface Call {
	account: Account;
	request: LoggedRequest;
	key: Key;
	/** Whether the key has private-preview access and the call names a preview version. */
	preview: boolean;
	/** The first and second ids in the path. */
	id: string;
	childId: string;
	/** Takes a lock until the reply is sent. It is false if another open call has it. */
	lock(name: string): boolean;
}

export interface Route {
	method: string;
	pattern: RegExp;
	resource: Resource;
	access: 'read' | 'write';
	run(call: Call, params: unknown): object;
}

/** `signature` is a method and a path, such as `GET /v1/prices/:id`. */
export function route<P>(
	signature: string,
	resource: Resource,
	param: Param<P>,
	run: (call: Call, params: P) => object,
): Route {
	const [method = '', path = ''] = signature.split(' ');
	return {
		method,
		pattern: new RegExp(`^${path.replace(/:\w+/g, '([^/]+)')}$`),
		resource,
		access: method === 'GET' || path.endsWith('/create_preview') ? 'read' : 'write',
		run: (call, params) => run(call, param(params, '', call.request.json)),
	};
}
