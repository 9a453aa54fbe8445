interface Detail {
	type?: string;
	code?: string;
	param?: string;
	decline_code?: string;
}

/** An error reply, in Stripe's envelope. */
export class ApiError extends Error {
	constructor(
		readonly status: number,
		message: string,
		readonly detail: Detail = {},
	) {
		super(message);
	}

	get body() {
		const type = this.status >= 500 ? 'api_error' : 'invalid_request_error';
		return { error: { type, ...this.detail, message: this.message } };
	}
}

export const invalid = (message: string, param?: string, code?: string) =>
	new ApiError(400, message, { param, code });

/** A fault in the form of a request. Stripe finds these before it records an idempotency key. */
export class ParamError extends ApiError {
	constructor(message: string, param?: string, code?: string) {
		super(400, message, { param, code });
	}
}

export const unknownParameter = (name: string) =>
	new ParamError(`Received unknown parameter: ${name}`, name, 'parameter_unknown');

export const missingParameter = (name: string) =>
	new ParamError(`Missing required param: ${name}.`, name, 'parameter_missing');

export const rateLimited = () =>
	new ApiError(429, 'Request rate limit exceeded.', { code: 'rate_limit' });

export const tooManyConcurrent = () =>
	new ApiError(
		409,
		'Cannot create multiple usage events for the same customer, meter concurrently.',
		{
			code: 'too_many_concurrent_requests',
		},
	);
