/** A fault that the user can mend. `message` names the cause and `fix` says what to do about it. */
export class BillingError extends Error {
	constructor(
		message: string,
		readonly fix: string,
	) {
		super(message);
	}
}

const MAX_QUOTED_LENGTH = 80;
const STRIPE_SECRET = /\b(?:[srp]k_(?:live|test)|whsec)_[\w*]+/g;

export const withoutKeys = (text: string): string => text.replace(STRIPE_SECRET, '[key]');

/** A user's value as a message shows it: short, with no key, and no content of a nested value. */
export function quote(value: unknown): string {
	if (value === undefined || value === null) return 'empty';
	if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'an object';
	const text = withoutKeys(String(value));
	return `"${text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text}"`;
}

/** The error for a field whose value is unusable, such as `value is "-1", which is negative`. */
export const badField = (field: string, value: unknown, problem: string, fix: string) =>
	new BillingError(`${field} is ${quote(value)}, which ${problem}`, fix);

/** Runs `read`, and returns a user's fault in place of throwing it, so that other items go on. */
export function attempt<T>(read: () => T): T | BillingError {
	try {
		return read();
	} catch (error) {
		if (error instanceof BillingError) return error;
		throw error;
	}
}

export const explain = (error: BillingError): string =>
	`${error.message.replace(/\.$/, '')}. ${error.fix}`;
