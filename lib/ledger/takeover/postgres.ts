// The import of a 0.1 ledger on PostgreSQL. It gives each query, and a Postgres node answers it.
import { isObject, type Json } from '../../collections';
import { BillingError } from '../../errors';
import { parseJson } from '../../json';
import type { StripeClient } from '../../stripe/client';
import { syncWithStripe } from '../account/sync';
import { checkAccount } from '../account/tie';
import { openBook } from '../books/book';
import { noPrices } from '../books/price-tables';
import { inspect } from '../books/transaction';
import { FENCED_VERSION } from '../format-1/state';
import type { Ledger } from '../ledger';
import { takeOverPrices } from './prices';
import {
	INBOX_ROWS_PER_PAGE,
	RECEIPTS_PER_PAGE,
	type Reply,
	type Request,
	SAMPLE_ROWS,
	type Taking,
} from './requests';
import { firstRequest, nextRequest, progressOf } from './steps';

const IDS_PER_PAGE = 100_000;

/** The request is the one parameter of every query, so that no stored text becomes SQL. */
const AFTER = "($1::json ->> 'after')";
const listIn = (field: string) => `(SELECT json_array_elements_text($1::json -> '${field}'))`;

const reply = (after = 'NULL') =>
	`SELECT json_build_object('request', $1::json, 'rows', (SELECT coalesce(json_agg(page), '[]') FROM page), 'after', ${after})::text AS reply`;

const pageOf = (table: string, limit: number, condition = 'true') =>
	`WITH page AS (SELECT * FROM ${table} WHERE id > ('0' || ${AFTER})::bigint AND ${condition} ORDER BY id LIMIT ${limit})
${reply(`(SELECT max(id)::text FROM page HAVING count(*) = ${limit})`)}`;

const QUERIES: Record<Request['step'], string> = {
	sample: `WITH page AS (SELECT stripe_customer_id FROM billing_receipts ORDER BY id DESC LIMIT ${SAMPLE_ROWS})
${reply()}`,
	fence: `WITH page AS (INSERT INTO billing_ledger (name, version) VALUES ('ledger', ${FENCED_VERSION})
ON CONFLICT (name) DO UPDATE SET version = ${FENCED_VERSION} RETURNING *)
${reply()}`,
	// A page ends between fingerprints, because one that grew has a row for each level.
	ids: `WITH last AS (SELECT fingerprint FROM billing_seen WHERE fingerprint > ${AFTER} ORDER BY fingerprint OFFSET ${IDS_PER_PAGE - 1} LIMIT 1),
page AS (SELECT seen_at,
	coalesce(string_agg(fingerprint, '') FILTER (WHERE level = ''), '') AS fingerprints,
	coalesce(json_agg(json_build_array(fingerprint, nullif(level, '')::json)) FILTER (WHERE level <> ''), '[]')::text AS levels
FROM billing_seen WHERE fingerprint > ${AFTER} AND fingerprint <= coalesce((SELECT fingerprint FROM last), '~') GROUP BY seen_at)
${reply('(SELECT fingerprint FROM last)')}`,
	receipts: pageOf('billing_receipts', RECEIPTS_PER_PAGE),
	inbox: pageOf('billing_inbox', INBOX_ROWS_PER_PAGE, "state <> 'done'"),
	done: `WITH marked AS (UPDATE billing_inbox SET state = 'done' WHERE key IN ${listIn('keys')} OR id::text IN ${listIn('ids')}),
page AS (SELECT 1 WHERE false)
${reply()}`,
	state: `WITH page AS (SELECT * FROM billing_ledger ORDER BY id LIMIT 1)
${reply()}`,
};

function readReply({ reply: text }: Json): Reply | undefined {
	if (text === undefined) return undefined;
	const value = parseJson(String(text));
	if (isObject(value) && isObject(value.request) && Array.isArray(value.rows)) {
		return { ...value, after: value.after ?? undefined } as Reply;
	}
	throw new BillingError(
		'The input is not the answer to a query of the import',
		'Connect the Postgres node straight back to this one, as in the shipped import workflow.',
	);
}

async function start(taking: Required<Taking>): Promise<Request> {
	const { ledger, stripe } = taking;
	await checkAccount(ledger, stripe);
	if ((await progressOf(taking))?.step !== 'complete') {
		const fault = await takeOverPrices(ledger);
		if (fault) throw fault;
		await syncWithStripe(ledger, stripe, 'import');
		if (!(await inspect(ledger, openBook)).tie) throw noPrices();
	}
	return await firstRequest(taking);
}

export type ImportStep = { query: string; parameter: string } | { complete: boolean };

/**
 * Takes the answer to the last query, or any other item to begin, and gives the next query. With
 * `mayGoOn` off it stops where a later execution can go on.
 */
export async function importFromPostgres(
	ledger: Ledger,
	stripe: StripeClient,
	item: Json,
	mayGoOn = true,
): Promise<ImportStep> {
	const taking = { ledger, source: 'postgres' as const, stripe };
	const answered = readReply(item);
	const request = answered ? await nextRequest(taking, answered) : await start(taking);
	if (!request) return { complete: true };
	if (!mayGoOn && request.step !== 'done') return { complete: false };
	return { query: QUERIES[request.step], parameter: JSON.stringify(request) };
}
