// Answers a POST: checks the form's token, asks where money moves, and does the action once.
import { hash } from 'crypto';
import type { Json } from '../../collections';
import { BillingError, explain, withoutKeys } from '../../errors';
import { logAction, type Outcome } from '../../ledger/books/action-log';
import { transact } from '../../ledger/books/transaction';
import { StoreError } from '../../ledger/store/errors';
import { readAttention } from '../attention/attention';
import { button, hrefOf, link } from '../page/controls';
import { markup } from '../page/markup';
import { facts } from '../page/parts';
import { ACTIONS } from './actions';
import type { Action, Question } from './actions/action';
import { formFor, type Permit, readPermit } from './form';
import { framed } from './frame';
import { failurePage, htmlReply, showPage } from './show';
import { type Fields, readFields, type Reply, type Visit } from './visit';

const MAX_TYPED_FIELDS = 20;

/** The answer's token holds every field, so what is done is exactly what was shown. */
async function askPage(visit: Visit, permit: Permit, fields: Fields, question: Question) {
	const answer = { ...permit, fixed: { ...fields, ...question.fixed }, isConfirmed: true };
	const buttons = [button(question.confirm, 'primary'), link(permit.back, 'Cancel', 'button')];
	const body = markup`<section class="card stack narrow"><h1><bdi>${question.title}</bdi></h1>
		${facts(question.facts)}<p class="lead">${question.text}</p>${formFor(visit, answer, buttons)}</section>`;
	const attention = await readAttention(visit.ledger, visit.keyExpiresMs);
	return htmlReply(framed(visit, attention, undefined, { title: question.title, body }));
}

async function performOnce(visit: Visit, permit: Permit, action: Action, fields: Fields) {
	const { ledger } = visit;
	const key = hash('sha256', JSON.stringify([permit.nonce, permit.action, fields])).slice(0, 24);
	const entry = { key, name: action.name, customer: fields.customer, fields };
	const record = (result: { outcome?: Outcome; failure?: string }) =>
		transact(ledger, async (transaction) => {
			const logged = await logAction(transaction, entry);
			if (!logged.outcome) Object.assign(logged, { failure: undefined, ...result });
			return logged;
		});
	const earlier = (await record({})).outcome;
	const outcome =
		earlier ??
		(await action.perform(visit, fields, key).catch(async (error: unknown) => {
			if (error instanceof BillingError) await record({ failure: explain(error) });
			throw error;
		}));
	if (!earlier) await record({ outcome });
	const headers = { Location: hrefOf({ ...(outcome.next ?? permit.back), done: key }) };
	return { status: 303, headers, body: '', startsRun: !earlier && outcome.startsRun };
}

async function submit(visit: Visit, { token, ...typed }: Json): Promise<Reply> {
	const permit = readPermit(visit, token);
	if (permit instanceof BillingError) {
		return { ...(await showPage({ ...visit, query: {} }, permit)), status: 403 };
	}
	const onPage = { ...visit, query: permit.back };
	const entries = Object.entries(permit.isConfirmed ? {} : readFields(typed));
	const cleaned = entries
		.slice(0, MAX_TYPED_FIELDS)
		.map(([name, text]) => [name, withoutKeys(text)]);
	const fields = { ...Object.fromEntries(cleaned), ...permit.fixed };
	try {
		const action = ACTIONS[permit.action];
		if (!action) throw new BillingError('That form is from an earlier release', 'Start again.');
		if (!action.ask || permit.isConfirmed) return await performOnce(onPage, permit, action, fields);
		return await askPage(onPage, permit, fields, await action.ask(onPage, fields));
	} catch (error) {
		if (!(error instanceof BillingError) || error instanceof StoreError) throw error;
		return await showPage(onPage, error);
	}
}

export const submitForm = (visit: Visit, body: Json): Promise<Reply> =>
	submit(visit, body).catch(failurePage);
