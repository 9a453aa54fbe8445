// The one data store that both scenarios share.
import type { Condition } from './scenario';

export const TOKEN_TYPES = ['input', 'output', 'cache', 'cache_write'];
export const COUNT_FIELDS = TOKEN_TYPES.map((type) => `${type}_tokens`);
export const RECORD_FIELDS = ['id', 'stripe_customer_id', 'model', 'timestamp', ...COUNT_FIELDS];

type UsageState = 'open' | 'frozen' | 'totalled' | 'refused';
type EventState = 'pending' | 'delivered' | 'rejected' | 'in_doubt';
/** An `alerted` record notes that the day's alert was raised. */
type State = UsageState | EventState | 'alerted';

export const inState = (state: State): Condition => ['state', 'text:equal', state];

export const NOW_MS = '{{timestamp * 1000}}';

export const msAgo = (ms: number) => `{{(timestamp * 1000) - ${ms}}}`;

/** A short key from a SHA-256 in hexadecimal. */
export const keyFor = (kind: string, digest: string) => `${kind}-{{substring(${digest}; 0; 40)}}`;

const FIELDS = {
	state: 'text',
	reason: 'text',
	stored_ms: 'number',
	stripe_customer_id: 'text',
	model: 'text',
	time_ms: 'number',
	...Object.fromEntries(COUNT_FIELDS.map((field) => [field, 'number'])),
	batch: 'text',
	layout: 'text',
	event_name: 'text',
	identifier: 'text',
	body: 'text',
	http_status: 'number',
	in_doubt_since_ms: 'number',
};

/** In the form that Make's API takes for a new data structure. */
export const dataStructure = {
	name: 'Token billing',
	strict: false,
	spec: Object.entries(FIELDS).map(([name, type]) => ({ name, label: name, type })),
};

/** The editor makes a data structure from a sample instead. */
export const dataSample = Object.fromEntries(
	Object.entries(FIELDS).map(([name, type]) => [name, type === 'number' ? 1 : 'text']),
);
