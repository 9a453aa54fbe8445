import type { IExecuteFunctions } from 'n8n-workflow';
import { EventPlan, type Planned } from '../../lib/billing/metering/event-plan';
import { checkOldUsage } from '../../lib/billing/metering/old-usage';
import { type IdentifyBy, planItem } from '../../lib/billing/metering/plan-item';
import { markUnsubscribed } from '../../lib/billing/metering/unsubscribed';
import type { Json } from '../../lib/collections';
import { checkZone } from '../../lib/usage/timestamp';
import { showWarnings } from '../shared/hints';
import type { Operation } from '../shared/operation';
import { perItem } from '../shared/per-item';
import { connectToStripe } from '../shared/transport';
import { deliver } from './deliver';
import { postUsageFields } from './fields';
import { targetReader } from './target';

function settingsReader(context: IExecuteFunctions) {
	const targetOf = targetReader(context);
	return async (index: number) => ({
		zone: checkZone(String(context.getNodeParameter('options.timeZone', index, 'UTC'))),
		target: await targetOf(index),
	});
}

async function planInput(context: IExecuteFunctions, identifyBy: IdentifyBy): Promise<EventPlan> {
	const parameter = (name: string, fallback: unknown) =>
		perItem(context, [name], (index) => context.getNodeParameter(name, index, fallback));
	const mappedOf = parameter('fields', {});
	const identifierOf = parameter('identifier', '');
	const settingsOf = perItem(context, ['layout', 'options'], settingsReader(context));

	const events = new EventPlan(Date.now());
	for (const [index, { json }] of context.getInputData().entries()) {
		const settings = await settingsOf(index);
		await planItem(events, {
			index,
			json,
			fields: mappedOf(index) as Json,
			identifyBy,
			customIdentifier: identifierOf(index),
			...settings,
		});
	}
	return events;
}

async function plan(context: IExecuteFunctions): Promise<Planned[]> {
	const identifyBy = context.getNodeParameter('identifyBy', 0) as IdentifyBy;
	const events = await planInput(context, identifyBy);
	showWarnings(context, events.warnings);
	const planned = events.planned();
	const isOn = (name: string) => context.getNodeParameter(name, 0, false) === true;
	const hasEvents = planned.some(({ outcome }) => !('status' in outcome));
	if (identifyBy !== 'record' || isOn('dryRun') || !hasEvents) return planned;

	const stripe = await connectToStripe(context);
	const fresh = isOn('options.skipOldCheck')
		? { planned, warnings: [] }
		: await checkOldUsage(stripe, planned, events.now);
	const marked = await markUnsubscribed(stripe, fresh.planned);
	showWarnings(context, [...fresh.warnings, ...marked.warnings]);
	return marked.planned;
}

export const postUsage: Operation = {
	fields: postUsageFields,
	execute: async (context) => await deliver(context, await plan(context)),
};
