// The formulas with which the intake reads one usage record. `record` is the module that gives it.
import { MAX_EVENT_AGE_DAYS, MAX_EVENT_LEAD_MINUTES } from '../../lib/stripe/meter-event';
import { DAY_MS, MINUTE_MS } from '../../lib/time';
import type { Module } from './scenario';
import { COUNT_FIELDS } from './store';

/** A thousand such counts still add up to the 15 digits that Stripe takes. */
const COUNT = '[0-9]{1,12}';
const ISO_TIME = '[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}([.][0-9]+)?';
const TIME = `[0-9]{10}|[0-9]{13}|${ISO_TIME}(Z|[+-][0-9]{2}:[0-9]{2})`;
const MAX_TEXT_LENGTH = 200;

export const textOf = (value: string, fallback = 'emptystring') =>
	`trim(toString(ifempty(${value}; ${fallback})))`;

const timeText = (record: Module) => textOf(`${record}.timestamp`, 'formatDate(now; "x")');

/** Formulas have no test for a pattern: text that matches is text of which nothing is left. */
const differs = (text: string, pattern: string) =>
	`length(replace(${text}; "/^(${pattern})$/"; emptystring)) > 0`;

const problem = (test: string, sentence: string) => `{{if(${test}; "${sentence} "; emptystring)}}`;

const badValue = (field: string, text: string, pattern: string, fix: string) =>
	problem(differs(text, pattern), `${field} is " + ${text} + ". ${fix}`);

export function timeMs(record: Module): string {
	const text = timeText(record);
	const iso = `if(contains(${text}; "."); "YYYY-MM-DDTHH:mm:ss.SSSZ"; "YYYY-MM-DDTHH:mm:ssZ")`;
	const format = `switch(length(${text}); 10; "X"; 13; "x"; ${iso})`;
	const toMilliseconds = `replace(${text}; "/([.][0-9]{3})[0-9]+/"; "$1")`;
	return `{{parseNumber(formatDate(parseDate(${toMilliseconds}; ${format}; "UTC"); "x"); ".")}}`;
}

function textProblems(record: Module, field: string, fix: string): string {
	const length = `length(${textOf(`${record}.${field}`)})`;
	return (
		problem(`${length} = 0`, `${field} is missing. ${fix}`) +
		problem(`${length} > ${MAX_TEXT_LENGTH}`, `${field} is over ${MAX_TEXT_LENGTH} characters.`)
	);
}

/** Counts under other names would go unbilled without a word, so they refuse the record. */
function countProblems(record: Module): string {
	const counts = COUNT_FIELDS.map((field) => `${record}.${field}`);
	const firstCount = counts.reduceRight((rest, count) => `ifempty(${count}; ${rest})`, '"none"');
	const known = [...COUNT_FIELDS, 'total_tokens'].map((field) => `"${field}"`).join('; ');
	const otherFields = `join(remove(keys(\`${record}\`); ${known}); ",")`;
	const fix = `Use only ${COUNT_FIELDS.join(', ')}.`;
	const wholeNumber = 'Send a whole number of at most 12 digits.';
	return [
		problem(`toString(${firstCount}) = "none"`, `No count was found. ${fix}`),
		problem(`contains(lower(${otherFields}); "token")`, `A token field is unknown. ${fix}`),
		...COUNT_FIELDS.map((field) =>
			badValue(field, textOf(`${record}.${field}`), COUNT, wholeNumber),
		),
	].join('');
}

/** `time` gives `ms`, which is 0 where the timestamp could not be read. */
function timeProblems(record: Module, time: Module): string {
	const text = timeText(record);
	const ageMs = `((timestamp * 1000) - ${time}.ms)`;
	const tooOld = `${ageMs} > ${MAX_EVENT_AGE_DAYS * DAY_MS}`;
	const tooNew = `(${ageMs} + ${MAX_EVENT_LEAD_MINUTES * MINUTE_MS}) < 0`;
	return problem(
		`if(${differs(text, TIME)}; true; if(${tooOld}; true; ${tooNew}))`,
		`timestamp is " + ${text} + ". Send a time in the last ${MAX_EVENT_AGE_DAYS} days, as ISO 8601 with an offset or as Unix seconds or milliseconds.`,
	);
}

/** A sentence for each fault, and so nothing for a good record. */
export const problems = (record: Module, time: Module): string =>
	[
		textProblems(record, 'id', 'Give each record its own, so that it can be sent again safely.'),
		badValue(
			'stripe_customer_id',
			textOf(`${record}.stripe_customer_id`, '"missing"'),
			'cus_[A-Za-z0-9_]{1,200}',
			'Send an id that starts with cus_.',
		),
		textProblems(record, 'model', 'Send the model id of your price table.'),
		countProblems(record),
		timeProblems(record, time),
	].join('');
