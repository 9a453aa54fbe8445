import { randomBytes } from 'node:crypto';
import { parseJson } from '../../lib/json';
import { SCOPES } from '../../lib/ledger/store/data-tables/api';
import { DataTablesStore } from '../../lib/ledger/store/data-tables/data-tables-store';
import type { Acknowledgement } from '../../lib/ledger/intake';
import type { Canvas } from '../workflows/builder';
import { readWorkflow } from '../workflows/files';
import { type CredentialRef, type Execution, JSON_HEADERS } from './api';
import { edited, type Edits } from './edit-workflow';
import { type N8n, type N8nOptions, startN8n } from './instance';

export const SECRET_HEADER = 'X-Billing-Secret';

export interface Call {
	method?: string;
	/** An object is sent as JSON. */
	body?: unknown;
	headers?: Record<string, string>;
}

/** A running n8n with the package installed, and credentials that point at a simulator. */
export class Stack {
	/** The intake secret. The workflows of release 0.1 take it on every route. */
	readonly secret = randomBytes(16).toString('hex');
	readonly adminSecret = randomBytes(16).toString('hex');
	readonly credentials: Record<string, CredentialRef> = {};
	private published: string[] = [];

	private constructor(
		readonly n8n: N8n,
		/** Has the ledger's scopes and no other. */
		private readonly apiKey: string,
	) {}

	static async start(stripeCredential: object, options?: N8nOptions): Promise<Stack> {
		const n8n = await startN8n(options);
		try {
			const stack = new Stack(n8n, await n8n.api.addApiKey(SCOPES));
			const { secret } = stack;
			await stack.addCredential('stripeRestrictedKeyApi', 'Stripe simulator', stripeCredential);
			await stack.addCredential('tokenBillingLedgerApi', 'Ledger', stack.ledgerCredential);
			await stack.addCredential('httpHeaderAuth', 'Intake secret', {
				name: SECRET_HEADER,
				value: secret,
			});
			await stack.addCredential('httpBasicAuth', 'Report login', {
				user: 'owner',
				password: secret,
			});
			return stack;
		} catch (error) {
			await n8n.stop();
			throw error;
		}
	}

	get ledgerCredential() {
		const { n8n, apiKey, secret: intakeSecret, adminSecret } = this;
		return { baseUrl: n8n.url, apiKey, intakeSecret, adminSecret };
	}

	/** The ledger's tables, reached from this process as the nodes reach them from n8n's. */
	store(): DataTablesStore {
		return new DataTablesStore(async ({ method, path, body }) => {
			const headers = { 'X-N8N-API-KEY': this.apiKey, ...JSON_HEADERS };
			const reply = await fetch(`${this.n8n.url}/api/v1${path}`, { method, headers, body });
			return { status: reply.status, body: parseJson(await reply.text()) };
		});
	}

	/** From now on, imported workflows get this credential wherever they ask for its type. */
	async addCredential(type: string, name: string, data: object): Promise<CredentialRef> {
		return (this.credentials[type] = await this.n8n.api.addCredential(type, name, data));
	}

	/** Imports a shipped workflow, picks its credentials, and gives its id. */
	async import(name: string, edits: Edits = {}): Promise<string> {
		const credentials = { ...this.credentials, ...edits.credentials };
		return await this.n8n.api.addWorkflow(edited(readWorkflow(name), { ...edits, credentials }));
	}

	/** Runs a workflow of the caller's own, with the credentials picked. A failure throws. */
	async runOnce(canvas: Canvas): Promise<Execution> {
		const { api } = this.n8n;
		const workflow = edited(canvas.toJSON(), { credentials: this.credentials });
		const execution = await api.run(await api.addWorkflow(workflow));
		if (execution.error) throw new Error(execution.error);
		return execution;
	}

	/** Imports a shipped workflow, and switches on its webhooks and schedules. */
	async publish(name: string, edits?: Edits): Promise<string> {
		const id = await this.import(name, edits);
		await this.n8n.api.activate(id);
		this.published.push(id);
		return id;
	}

	async unpublishAll(): Promise<void> {
		for (const id of this.published.splice(0)) {
			await this.n8n.api.call('POST', `/workflows/${id}/deactivate`, {});
		}
	}

	/** Calls a shipped webhook, such as `usage`, with the intake secret. */
	webhook(
		path: string,
		{ body, method = body === undefined ? 'GET' : 'POST', headers }: Call = {},
	) {
		const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
		return fetch(`${this.n8n.url}/webhook/token-billing/${path}`, {
			method,
			headers: { [SECRET_HEADER]: this.secret, ...JSON_HEADERS, ...headers },
			body: isRaw ? body : JSON.stringify(body),
		});
	}

	/** Sends usage to the intake, and gives its acknowledgement. Any other answer throws. */
	async sendUsage(body: unknown, headers?: Call['headers']) {
		const reply = await this.webhook('usage', { body, headers });
		const text = await reply.text();
		if (reply.status !== 200) throw new Error(`The intake answered ${reply.status}: ${text}`);
		return JSON.parse(text) as Acknowledgement;
	}
}
