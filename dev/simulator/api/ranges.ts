import { isFields } from './messages';
import { fields, integer, type Param, type Read } from './params';

const bounds = fields({}, { gt: integer(), gte: integer(), lt: integer(), lte: integer() });

type Range = Read<typeof bounds>;

/** A list filter on a time: one second, or bounds. */
export const timeRange: Param<Range> = (value, name, json) => {
	if (isFields(value)) return bounds(value, name, json);
	const time = integer()(value, name, json);
	return { gte: time, lte: time };
};

export function within(range: Range = {}, time: number): boolean {
	const { gt = -Infinity, gte = -Infinity, lt = Infinity, lte = Infinity } = range;
	return time > gt && time >= gte && time < lt && time <= lte;
}
