import { explain } from '../../../../lib/errors';
import {
	checkLedgerCredential,
	readLedgerCredential,
} from '../../../../lib/ledger/store/credential';
import { FakeDataTablesApi } from '../../../support/data-tables-api';

const NOW = Date.parse('2026-03-01T00:00:00Z');
const jwt = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.c2ln`;
const good = {
	baseUrl: 'http://127.0.0.1:1',
	apiKey: jwt({ sub: 'owner' }),
	intakeSecret: 'intake-0123456789',
	adminSecret: 'admin-0123456789',
};

function verdict(changes, reply?) {
	const api = new FakeDataTablesApi();
	api.intercept = () => reply;
	return checkLedgerCredential({ ...good, ...changes }, api.send, NOW).then(() => 'OK', explain);
}

test('a good credential passes, with 200 MiB and no ledger name', async () => {
	expect(await verdict({})).toBe('OK');
	expect(readLedgerCredential(good)).toMatchObject({
		spaceBytes: 209_715_200,
		ledgerName: undefined,
	});
});

test.each([
	['https://n8n.example/', 'https://n8n.example/api/v1'],
	[' https://n8n.example/api/v1/ ', 'https://n8n.example/api/v1'],
	['http://main:5678/automation', 'http://main:5678/automation/api/v1'],
])('the base URL %j is understood', (baseUrl, apiUrl) => {
	expect(readLedgerCredential({ ...good, baseUrl }).apiUrl).toBe(apiUrl);
});

test.each([
	[{ baseUrl: 'localhost:5678' }, /not the address of an n8n.*http:\/\/127/],
	[{ baseUrl: 'https://me:hunter2@n8n.example' }, /^(?!.*hunter2).*not the address/],
	[{ apiKey: '' }, /API key is empty.*Settings > n8n API/],
	[{ apiKey: jwt({ exp: 1_775_001_600 }) }, /expires on 2026-04-01.*set to Never/],
	[{ apiKey: jwt({ exp: 1_767_225_600 }) }, /expired on 2026-01-01/],
	[{ intakeSecret: ' ' }, /intake secret is empty/],
	[{ adminSecret: 'fifteen-letters' }, /^(?!.*fifteen).*admin secret is too short.*at least 16/],
	[{ adminSecret: 'geheimnis-für-mich' }, /no header can carry/],
	[{ adminSecret: good.intakeSecret }, /are the same/],
	[{ ledgerName: 'My product' }, /cannot name a table/],
	[{ spaceMib: -1 }, /not above zero/],
])('%j is refused with its fix', async (changes, message) => {
	expect(await verdict(changes)).toMatch(message);
});

test.each([
	[{ status: 0, body: 'ECONNREFUSED' }, /cannot be reached.*ECONNREFUSED.*reaches itself/],
	[{ status: 302, body: '' }, /does not lead to n8n's API/],
	[{ status: 401, body: {} }, /wrong or has expired.*N8N_PUBLIC_API_DISABLED/],
	[{ status: 403, body: {} }, /lacks a scope.*dataTableRow:update/],
	[{ status: 200, body: { data: { scopes: ['dataTable:list'] } } }, /lacks dataTable:create, /],
])('the reply %j names its fix', async (reply, message) => {
	expect(await verdict({}, reply)).toMatch(message);
});
