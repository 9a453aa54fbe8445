import { randomBytes } from 'node:crypto';
import type { Intake } from '../../lib/release-0.1/ledger/intake';
import { readWorkflow } from '../workflows/files';
import type { CredentialRef } from './api';
import { edited, type Edits } from './edit-workflow';
import { type N8n, type N8nOptions, startN8n } from './instance';

export const SECRET_HEADER = 'X-Billing-Secret';

interface Call {
	method?: string;
	/** An object is sent as JSON. */
	body?: unknown;
	headers?: Record<string, string>;
}

/** A running n8n with the package installed, and credentials that point at a simulator. */
export class Stack {
	readonly secret = randomBytes(16).toString('hex');
	readonly credentials: Record<string, CredentialRef> = {};
	private published: string[] = [];

	private constructor(readonly n8n: N8n) {}

	static async start(stripeCredential: object, options?: N8nOptions): Promise<Stack> {
		const stack = new Stack(await startN8n(options));
		const { secret } = stack;
		try {
			await stack.addCredential('stripeRestrictedKeyApi', 'Stripe simulator', stripeCredential);
			await stack.addCredential('httpHeaderAuth', 'Intake secret', {
				name: SECRET_HEADER,
				value: secret,
			});
			await stack.addCredential('httpBasicAuth', 'Report login', {
				user: 'owner',
				password: secret,
			});
		} catch (error) {
			await stack.n8n.stop();
			throw error;
		}
		return stack;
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

	/** Calls a shipped webhook, such as `held`, with the secret header. */
	webhook(
		path: string,
		{ body, method = body === undefined ? 'GET' : 'POST', headers }: Call = {},
	) {
		const isRaw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
		return fetch(`${this.n8n.url}/webhook/token-billing/${path}`, {
			method,
			headers: { [SECRET_HEADER]: this.secret, 'content-type': 'application/json', ...headers },
			body: isRaw ? body : JSON.stringify(body),
		});
	}

	/** Sends usage to the intake, and gives its acknowledgement. Any other answer throws. */
	async sendUsage(body: unknown, headers?: Call['headers']) {
		const reply = await this.webhook('usage', { body, headers });
		const text = await reply.text();
		if (reply.status !== 200) throw new Error(`The intake answered ${reply.status}: ${text}`);
		return JSON.parse(text) as Intake['reply'];
	}
}
