// What senders do, and what the operator does about their mistakes.
import {
	previewAmendment,
	readAmendment,
	requestAmendment,
} from '../../../../../lib/ledger/amendments';
import { recordUsage } from '../../../../../lib/ledger/intake';
import { readUsage } from '../../../../../lib/usage/read';
import { DAY, HOUR, MINUTE } from '../../support/business';
import { recordOf } from './company';
import { owedBy, type Use } from './oracle';
import { CUSTOMERS, FREE_CUSTOMER, type Scene, type Sent } from './scene';

/** The name that a gateway has for one customer. */
export const GATEWAY_NAME = { customer_ref: 'team', stripe_customer_id: 'cus_B' };
export const MODELS = ['small', 'large', 'gpu', 'newer', 'newest'];

const OLDEST_MS = 36 * DAY;
const AGES = [0, 0, 0, 0, 20 * MINUTE, 3 * HOUR, 2 * DAY, 20 * DAY, OLDEST_MS];

/** Each is worth a dollar at least, so that no rounding of an invoice can hide it. */
const tokens = ({ random }: Scene) => 100_000 + random.below(800_000);

function newRecord(scene: Scene): Sent {
	const { random, company, sent } = scene;
	const model = random.pick(['small', 'small', 'large', ...MODELS]);
	const ageMs = random.oneIn(25) ? -2 * HOUR : random.below(random.pick(AGES));
	const use: Use = {
		customer: random.oneIn(15) ? FREE_CUSTOMER : random.pick(CUSTOMERS),
		model,
		timeMs: company.nowMs - ageMs,
		quantities:
			model === 'gpu'
				? { unit: (4 + random.below(40)) / 4 }
				: { input: tokens(scene), ...(random.oneIn(2) && { output: tokens(scene) }) },
	};
	const id = random.oneIn(8) ? undefined : `r${sent.length}`;
	const isNamed = use.customer === GATEWAY_NAME.stripe_customer_id && random.oneIn(4);
	const cumulative = Boolean(id) && ageMs === 0 && model !== 'gpu' && random.oneIn(2);
	const record = recordOf(use, {
		id,
		...(cumulative && { cumulative }),
		...(isNamed && { ...GATEWAY_NAME, stripe_customer_id: undefined }),
	});
	company.story.uses.push(use);
	scene.note(ageMs > DAY ? 'late upload' : 'usage', record);
	sent.push({ record, uses: [use] });
	return sent.at(-1);
}

export async function receive(scene: Scene) {
	const { random, company, runs } = scene;
	const records = Array.from({ length: 1 + random.below(4) }, () => newRecord(scene).record);
	if (records.every(({ id }) => id) && random.oneIn(6)) {
		// The intake dies before or after it stores, and the sender, with no answer, sends again.
		const read = await readUsage(records, { now: company.nowMs });
		await runs.process((ledger) => recordUsage(ledger, read)).step(random.below(2));
		scene.note('crash in the intake');
	}
	await company.send(records);
}

const recent = ({ sent, company }: Scene, ageMs: number) =>
	sent.filter(({ record, uses }) => record.id && uses[0].timeMs > company.nowMs - ageMs);

export async function redeliver(scene: Scene) {
	const one = scene.random.pick(recent(scene, OLDEST_MS));
	if (!one) return;
	scene.note('repeat', one.record.id);
	await scene.company.send(one.record);
}

function isBillable({ company: { story, nowMs } }: Scene, use: Use) {
	const { held } = owedBy({ ...story, uses: [use] }, use.customer);
	return held.length === 0 && use.timeMs <= nowMs;
}

/** A day's bucket is reported again, with what was used since. */
export async function grow(scene: Scene) {
	const { random, company, runs } = scene;
	const one = random.pick(
		recent(scene, DAY).filter((one) => one.record.cumulative && !one.isAmended),
	);
	if (!one) return;
	if (!(await isBooked(scene, one))) await runs.healthy();
	const isHeld = !(await isBooked(scene, one));
	const growth = { ...one.uses[0], timeMs: company.nowMs, quantities: { input: tokens(scene) } };
	// Nothing says whether growth that is reported after a cancellation came before it.
	if (!isHeld && !isBillable(scene, growth)) return;
	one.record.input_tokens = Number(one.record.input_tokens) + growth.quantities.input;
	if (isHeld) one.uses[0].quantities.input += growth.quantities.input;
	else for (const uses of [one.uses, company.story.uses]) uses.push(growth);
	scene.note(isHeld ? 'grown held bucket' : 'grown bucket', one.record);
	await company.send(one.record);
	// A bucket that is held has one time for all of it, which it keeps if it is still held by then.
	if (isHeld) await runs.healthy();
}

const requestFor = (action, { record, uses }: Sent, more = {}) =>
	readAmendment(action, { stripe_customer_id: uses[0].customer, id: record.id, ...more });

/** The operator can amend only what the ledger shows as billed. */
const isBooked = ({ company }: Scene, one: Sent) =>
	previewAmendment(company.ledger, requestFor('void', one)).then(Boolean, (error) => {
		if (/has billed no record/.test(error.message)) return false;
		throw error;
	});

function forget({ company: { story } }: Scene, uses: Use[]) {
	story.uses = story.uses.filter((use) => !uses.includes(use));
}

export async function amendRecord(scene: Scene) {
	const { random, company } = scene;
	const one = random.pick(
		recent(scene, 30 * DAY).filter(({ isAmended, record }) => !isAmended && !record.cumulative),
	);
	if (!one || !(await isBooked(scene, one))) return;
	one.isAmended = true;
	const [use] = one.uses;
	const how = use.model === 'gpu' ? 'void' : random.pick(['void', 'correction', 'conflict']);
	const input_tokens = tokens(scene);
	scene.note(how, [one.record.id, input_tokens]);
	if (how === 'conflict') await company.send({ ...one.record, input_tokens });
	else {
		const action = how === 'void' ? how : 'correct';
		await requestAmendment(company.ledger, requestFor(action, one, { input_tokens }));
	}
	if (how === 'void') forget(scene, one.uses);
	else if (how === 'correction' || scene.conflictDecision === 'replace') {
		use.quantities.input = input_tokens;
	}
}

export async function voidHours(scene: Scene) {
	const { random, company, runs } = scene;
	const customer = random.pick(CUSTOMERS);
	const to = (Math.floor(company.nowMs / HOUR) - random.below(48)) * HOUR;
	const from = to - random.pick([1, 24, 240]) * HOUR;
	const isInRange = (use: Use) =>
		use.customer === customer && use.timeMs >= from && use.timeMs < to;
	const hit = scene.sent.filter(({ uses }) => uses.some(isInRange));
	const isPlain = ({ isAmended, record }: Sent) => !isAmended && !record.customer_ref;
	if (hit.length === 0 || !hit.every(isPlain) || scene.doubled.has(customer)) return;
	const voided = company.story.uses.filter((use) => isInRange(use) && isBillable(scene, use));
	if (voided.length === 0) return;
	await runs.healthy();
	scene.note('void of hours', [customer, new Date(from), new Date(to)]);
	const request = readAmendment('void', { stripe_customer_id: customer, from, to });
	await requestAmendment(company.ledger, request);
	for (const one of hit) one.isAmended = true;
	forget(scene, voided);
	// What is held in those hours is voided too, if its cause is mended before the next run.
	if (company.story.uses.some(isInRange)) await runs.healthy();
}

/** By mistake, in Stripe. The ledger must notice, and bill it again once it is released. */
export async function cancelEvent(scene: Scene) {
	const { company, random } = scene;
	const event = random.pick(
		company.simulator.events.filter(({ receivedMs }) => receivedMs > company.nowMs - 23 * HOUR),
	);
	if (!event) return;
	const { identifier, eventName: event_name, customer } = event;
	const params = { event_name, type: 'cancel', cancel: { identifier } };
	await company.stripe.post('/v1/billing/meter_event_adjustments', params);
	scene.cancelledFor.add(customer);
	scene.note('cancelled event', event);
}

/** By mistake too, and up to weeks after it was finalised. */
export async function voidInvoice(scene: Scene) {
	const { company, random } = scene;
	const invoice = random.pick(
		company.simulator.account.invoices
			.all()
			.filter(
				({ status, billing_reason, created }) =>
					status === 'open' &&
					billing_reason !== 'subscription_create' &&
					created * 1000 > company.nowMs - 60 * DAY,
			),
	);
	if (!invoice) return;
	await company.stripe.post(`/v1/invoices/${invoice.id}/void`);
	scene.cancelledFor.add(invoice.customer);
	scene.note('voided invoice', [invoice.id, invoice.customer, invoice.subtotal]);
}
