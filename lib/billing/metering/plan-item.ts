import type { Json } from '../../collections';
import { attempt, BillingError } from '../../errors';
import { isBlank, normaliseKeys } from '../../tables';
import { toIso } from '../../time';
import { readUsage } from '../../usage/read';
import type { Usage } from '../../usage/types';
import { hasTypedHeaders } from '../../usage/unpack/table';
import { requiredName } from '../../usage/values';
import { amountsOfRequest, readTotal } from './amount';
import { type EventPlan, notPosted, rejection } from './event-plan';
import { NO_ID_WARNING, partsOf } from './records';
import type { Identity, Target } from './to-event';

/** `record` takes the finest identity that each item has. */
export type IdentifyBy = Identity['by'] | 'record';

interface PlanItem {
	index: number;
	json: Json;
	/** Typed-in or mapped fields, which replace the item's own. */
	fields: Json;
	identifyBy: IdentifyBy;
	customIdentifier?: unknown;
	target: Target;
	/** For times that have no zone. */
	zone: string;
}

/** What an earlier attempt added, so that a result can be fed back in to try it again. */
const RESULT_FIELDS = [
	'event_name',
	'identifier',
	'payload',
	'status',
	'reason',
	'in_doubt',
	'invoice_warning',
	'error',
];

const withoutResult = (json: Json): Json =>
	Object.fromEntries(Object.entries(json).filter(([name]) => !RESULT_FIELDS.includes(name)));

/** Rows from a sheet may have headers such as "Token Type". */
const rowOf = ({ json, fields }: PlanItem): Json => ({
	...(hasTypedHeaders(json) ? normaliseKeys(json) : json),
	...fields,
});

function planRecords(plan: EventPlan, item: PlanItem): void {
	const { index, json, fields, target, zone } = item;
	const total = { ...withoutResult(json), ...fields };
	const parts = attempt(() => partsOf(total, fields.timestamp));
	if (parts instanceof BillingError) return plan.leave(index, total, rejection(parts));
	for (const { row, id, isIdMadeUp } of parts) {
		if (isIdMadeUp) plan.warnings.add(NO_ID_WARNING);
		const fault = attempt(() => {
			if (id instanceof BillingError) throw id;
			plan.add(
				index,
				readTotal(row, zone),
				id ? { by: 'request', id } : { by: 'hour' },
				target,
				row,
			);
		});
		if (fault instanceof BillingError) plan.leave(index, row, rejection(fault));
	}
}

function planTotal(plan: EventPlan, item: PlanItem): void {
	const { index, json, fields, target } = item;
	const given = { ...withoutResult(json), ...fields };
	const fault = attempt(() => {
		const amount = readTotal(rowOf(item), item.zone);
		const identity: Identity =
			item.identifyBy === 'custom'
				? { by: 'custom', id: requiredName(item.customIdentifier, 'The identifier', 'Fill it in.') }
				: { by: 'hour' };
		plan.add(index, amount, identity, target, given);
	});
	if (fault instanceof BillingError) plan.leave(index, given, rejection(fault));
}

/**
 * The time that the reader gives to usage that has none. It is left out of the event, since a retry
 * would differ by it. It is just ahead, so that no time stamped by an earlier node can equal it.
 */
const standInMs = (plan: EventPlan) => plan.now + 1;

function planUsage(plan: EventPlan, { index, target }: PlanItem, usage: Usage): void {
	const fault = attempt(() => {
		const { id, estimated, warnings } = usage;
		if (!id) {
			const fix = "Give each request a unique id, or map the provider's under Fields.";
			throw new BillingError('id is missing, so a retry could bill this request twice', fix);
		}
		const extra = { id, ...(estimated && { estimated }), ...(warnings && { warnings }) };
		const isUntimed = usage.timestamp === toIso(standInMs(plan));
		for (const { warning, ...amount } of amountsOfRequest(usage, target.book)) {
			const timed = isUntimed ? { ...amount, timeMs: undefined } : amount;
			if (warning) plan.warnings.add(warning);
			const warned = warning && { warnings: [...(warnings ?? []), warning] };
			plan.add(index, timed, { by: 'request', id }, target, { ...extra, ...warned });
		}
	});
	if (fault instanceof BillingError) plan.leave(index, { ...usage }, rejection(fault));
}

async function planRequest(plan: EventPlan, item: PlanItem): Promise<void> {
	const options = { now: standInMs(plan), zone: item.zone, fields: item.fields, rejectEmpty: true };
	const { usage, rejected, notices = [] } = await readUsage(item.json, options);
	for (const notice of notices) plan.warnings.add(notice);
	for (const record of usage) planUsage(plan, item, record);
	for (const { reason, data } of rejected) {
		plan.leave(item.index, { data }, notPosted('rejected', reason));
	}
	if (usage.length + rejected.length === 0) {
		plan.leave(item.index, {}, notPosted('skipped', 'The item holds no billable usage.'));
	}
}

/** Adds what one input item comes to. Every item leaves at least one result. */
export async function planItem(plan: EventPlan, item: PlanItem): Promise<void> {
	if (item.identifyBy === 'request') return await planRequest(plan, item);
	if (item.identifyBy !== 'record') return planTotal(plan, item);
	const { records, token_type, value } = rowOf(item);
	if (isBlank(token_type) && isBlank(value)) return await planRequest(plan, item);
	const hasRecords = !isBlank(records) && !(Array.isArray(records) && records.length === 0);
	return hasRecords ? planRecords(plan, item) : planTotal(plan, item);
}
