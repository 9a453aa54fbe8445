import type { Account } from '../account/account';
import { authenticate } from '../account/keys';
import { authorise, authoriseExpansion } from '../account/permissions';
import { ROUTES } from '../routes';
import { testClockOfCall } from '../test-clocks/test-clocks';
import { ApiError, ParamError } from './errors';
import { remember, replay } from './idempotency';
import { isV2, jsonReply, type LoggedRequest, type Reply } from './messages';
import { list, text } from './params';
import { checkRate } from './rate-limits';
import { render } from './render';
import type { Call, Route } from './route';

const VERSION = /^\d{4}-\d\d-\d\d(\.[a-z]+)?(;.*)?$/;

function notFound(request: LoggedRequest): ApiError {
	return isV2(request)
		? new ApiError(404, 'The API method cannot be found.', { code: 'not_found' })
		: new ApiError(404, `Unrecognized request URL (${request.method}: ${request.path}).`);
}

function checkForm(request: LoggedRequest) {
	if (request.unreadable) throw new ParamError(`Invalid request body: ${request.unreadable}`);
	if (request.apiVersion === undefined) {
		if (isV2(request)) throw new ParamError('You did not provide an API version (Stripe-Version).');
	} else if (!VERSION.test(request.apiVersion)) {
		throw new ParamError(`Invalid Stripe API version: ${request.apiVersion}`);
	}
}

function decodeId(segment: string): string {
	try {
		return decodeURIComponent(segment);
	} catch {
		throw new ParamError(`Invalid URL encoding: ${segment}`);
	}
}

/** Everything that Stripe checks before an endpoint runs. */
function admit(account: Account, request: LoggedRequest, lock: Call['lock']): [Route, Call] {
	const key = authenticate(account, request);
	const preview = key.preview && Boolean(request.apiVersion?.includes('.preview'));
	const route = ROUTES.find(
		({ method, pattern }) => method === request.method && pattern.test(request.path),
	);
	if (!route || (route.resource === 'pricingPlans' && !preview)) throw notFound(request);
	checkForm(request);
	authorise(account, key, route, request.path);
	const [id = '', childId = ''] = route.pattern.exec(request.path)?.slice(1).map(decodeId) ?? [];
	const call = { account, request, key, preview, id, childId, lock };
	checkRate(call);
	return [route, call];
}

function run(route: Route, call: Call): Reply {
	const { account, request } = call;
	const field = isV2(request) ? 'include' : 'expand';
	const { [field]: wanted = [], ...params } = request.params;
	const expand = list(text())(wanted, field, request.json);
	const result = account.onTestClock(testClockOfCall(call), () => route.run(call, params));
	const find = (id: string) => {
		const object = account.objects.get(id);
		if (object) authoriseExpansion(account, call.key, object);
		return object;
	};
	return jsonReply(200, render(result, expand, find));
}

function errorReply(request: LoggedRequest, error: unknown): Reply {
	if (!(error instanceof ApiError)) throw error;
	if (error instanceof ParamError && isV2(request)) error.detail.code = 'invalid_fields';
	request.errorCode = error.detail.code;
	return jsonReply(error.status, error.body);
}

/** An internal error of Stripe's, which strikes inside its idempotency layer. */
interface Crash {
	reply: Reply;
	afterWrite: boolean;
}

function runOnce(route: Route, call: Call, crash?: Crash): Reply {
	let reply: Reply;
	try {
		reply = crash && !crash.afterWrite ? crash.reply : run(route, call);
	} catch (error) {
		if (error instanceof ParamError) throw error;
		reply = errorReply(call.request, error);
	}
	remember(call, crash && !isV2(call.request) ? crash.reply : reply);
	return reply;
}

export function dispatch(
	account: Account,
	request: LoggedRequest,
	lock: Call['lock'],
	crash?: Crash,
): Reply {
	try {
		const [route, call] = admit(account, request, lock);
		return replay(call) ?? runOnce(route, call, crash);
	} catch (error) {
		return errorReply(request, error);
	}
}
