import { both, type Condition, either, has, matches } from './conditions';
import { mayHave } from './path';

const PERIOD = ['period', 'window', 'bucket', 'interval'].flatMap((name) => [
	`${name}_start`,
	`${name}Start`,
]);
const PERIOD_NAMES = [...PERIOD, 'hour', 'week', 'month'];

/** It has a period for its time. A request's log may have one too, beside its own id. */
const coversPeriod: Condition = (body) =>
	mayHave(body, PERIOD_NAMES) &&
	(has(...PERIOD)(body) || (has(...PERIOD_NAMES)(body) && !has('id', 'request_id')(body)));

/** OpenAI's batch has the usage of all its requests, and has more each time that it is polled. */
export const isOpenAiBatch = both(matches('object', /^batch$/), has('request_counts'));

/** Signs, in a body of any shape, that it is the sum of many requests. */
export const sumsRequests = either(coversPeriod, isOpenAiBatch, matches('object', /^thread\.run$/));
