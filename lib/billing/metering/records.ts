// A total as the records behind it. Two runs may share some records and not others, so only an
// event for each record lets Stripe drop exactly those that it has.
import { createHash } from 'crypto';
import { isObject, type Json } from '../../collections';
import { sum } from '../../decimal';
import { badField, BillingError } from '../../errors';
import { isBlank } from '../../tables';
import { readName, readTokenAmount } from '../../usage/values';

export const NO_ID_WARNING =
	'Some records have no id, so they are known by their time and count. An equal record in a later run counts as a repeat. Give each record an id.';

/** One event's worth of a total. */
export interface Part {
	/** The total's fields, for this part alone. Fed back in, they give the same event. */
	row: Json;
	/** Absent for sums, which are known by their hour. */
	id?: string | BillingError;
	isIdMadeUp?: boolean;
}

const NO_IDENTITY = new BillingError(
	'The record has neither an id nor a timestamp, so a rerun would bill it twice',
	'Give each record an id, or map one under Fields in Aggregate Token Usage.',
);

function readRecords({ records, value }: Json) {
	const fix =
		'Leave the totals of Aggregate Token Usage as they are, or set Identify Events By to Hour.';
	if (!Array.isArray(records) || !records.every(isObject)) {
		throw badField('records', records, 'is not a list of records', fix);
	}
	const read = records.map((record) => ({
		record,
		amount: readTokenAmount(record.value, 'value'),
	}));
	const added = sum(read.map(({ amount }) => amount)).toDecimalPlaces(9);
	if (added.eq(readTokenAmount(value, 'value').toDecimalPlaces(9))) return read;
	throw badField('value', value, `is not the sum of the total's records, ${added.toFixed()}`, fix);
}

/** `mappedTime` replaces the time of each event, and never its identity. */
export function partsOf(total: Json, mappedTime?: unknown): Part[] {
	const read = readRecords(total);
	const { timestamp, ...untimed } = total;
	const equals = new Map<string, number>();
	function idOf(record: Json, value: string) {
		const own = readName(record.id, 'id');
		if (own || isBlank(record.timestamp)) return { id: own ?? NO_IDENTITY };
		const content = JSON.stringify([record.timestamp, value, total.batch, total.dimensions]);
		equals.set(content, (equals.get(content) ?? 0) + 1);
		const id = createHash('sha256')
			.update(`${content}${equals.get(content)}`)
			.digest('hex');
		return { id, isIdMadeUp: true };
	}

	// A meter takes whole numbers, so fractions can only be posted as their hour's sum.
	const isSum = ({ record, amount }: (typeof read)[number]) => record.is_sum || !amount.isInteger();
	const parts = read
		.filter((one) => !isSum(one))
		.map(({ record, amount }): Part => {
			const identity = idOf(record, amount.toFixed());
			const time = mappedTime ?? record.timestamp;
			const records = [typeof identity.id === 'string' ? { ...record, id: identity.id } : record];
			const row = {
				...untimed,
				value: record.value,
				...(!isBlank(time) && { timestamp: time }),
				records,
			};
			return { ...identity, row };
		});
	const sums = read.filter(isSum);
	if (sums.length === 0) return parts;
	const value = sum(sums.map(({ amount }) => amount))
		.toDecimalPlaces(9)
		.toFixed();
	const records = sums.map(({ record }) => record);
	return [...parts, { row: { ...untimed, value, timestamp, records } }];
}
