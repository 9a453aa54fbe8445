import type {
	ICredentialsDecrypted,
	ICredentialTestFunctions,
	IN8nHttpFullResponse,
	INodeCredentialTestResult,
} from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { parseJson } from '../../lib/json';
import { checkLedgerCredential, readLedgerCredential } from '../../lib/ledger/store/credential';
import type { ApiReply, SendToN8n } from '../../lib/ledger/store/data-tables/api';
import { DataTablesStore } from '../../lib/ledger/store/data-tables/data-tables-store';
import type { TableIds } from '../../lib/ledger/store/data-tables/directory';
import { describeError } from './errors';
import { type Context, noReply } from './transport';

export const LEDGER_CREDENTIAL = 'tokenBillingLedgerApi';

/** A claim of many rows can wait for the database behind another. */
const TIMEOUT_MS = 120_000;
const TEST_TIMEOUT_MS = 15_000;

/** By address and key. It lasts as long as n8n's process. */
const tableIds = new Map<string, TableIds>();

const unanswered = (error: object): ApiReply => ({ status: 0, body: noReply(error).problem });

/** The one way from a node to the ledger's tables. `data` is the decrypted ledger credential. */
export function connectToStore(context: Context, data: Json): DataTablesStore {
	const { apiUrl, apiKey } = readLedgerCredential(data);
	const credentialsDecrypted = { id: '', name: '', type: LEDGER_CREDENTIAL, data };
	const send: SendToN8n = async ({ method, path, body }) =>
		await context.helpers.httpRequestWithAuthentication
			.call(
				context,
				LEDGER_CREDENTIAL,
				{
					method,
					url: apiUrl + path,
					headers: { 'Content-Type': 'application/json' },
					// Given text, the HTTP client would parse it once more to see that it is JSON.
					body: body && Buffer.from(body),
					timeout: TIMEOUT_MS,
					returnFullResponse: true,
					ignoreHttpStatusErrors: true,
					disableFollowRedirect: true,
				},
				{ credentialsDecrypted: credentialsDecrypted as ICredentialsDecrypted },
			)
			.then(
				(reply: IN8nHttpFullResponse) => ({ status: reply.statusCode, body: reply.body }),
				unanswered,
			);
	const instance = `${apiUrl} ${apiKey}`;
	const ids = tableIds.get(instance) ?? new Map();
	tableIds.set(instance, ids);
	return new DataTablesStore(send, ids);
}

/** A credential test is given no other HTTP helper than the older `request`. */
function senderForTest({ helpers }: ICredentialTestFunctions, data: Json): SendToN8n {
	const { apiUrl, apiKey } = readLedgerCredential(data);
	return async ({ method, path }) =>
		await helpers
			.request({
				method,
				uri: apiUrl + path,
				headers: { 'X-N8N-API-KEY': apiKey },
				timeout: TEST_TIMEOUT_MS,
				followRedirect: false,
				simple: false,
				resolveWithFullResponse: true,
			})
			.then(({ statusCode, body }) => ({ status: statusCode, body: parseJson(body) }), unanswered);
}

export async function testLedgerCredential(
	this: ICredentialTestFunctions,
	{ data = {} }: ICredentialsDecrypted,
): Promise<INodeCredentialTestResult> {
	try {
		await checkLedgerCredential(data, senderForTest(this, data), Date.now());
		return { status: 'OK', message: 'The ledger can be reached' };
	} catch (error) {
		return { status: 'Error', message: describeError(error) };
	}
}
