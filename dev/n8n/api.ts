import { randomUUID } from 'node:crypto';
import { parse } from 'flatted';
import type { IDataObject, INode, IRunExecutionData } from 'n8n-workflow';
import type { WorkflowJson } from '../workflows/builder';
import { waitFor } from './command';

export const OWNER = { email: 'owner@example.com', password: 'Token-billing-1' };

/** A busy n8n can close a kept connection just as it is used again. */
export const JSON_HEADERS = { 'content-type': 'application/json', connection: 'close' };

export interface CredentialRef {
	id: string;
	name: string;
}

export interface Execution {
	id: string;
	status: string;
	ms: number;
	/** The message and description of the error that ended it. */
	error?: string;
	data: IRunExecutionData;
	/** What a node gave in its last run. */
	output(node: string, index?: number): IDataObject[];
}

interface StoredExecution {
	id: string;
	status: string;
	startedAt: string;
	stoppedAt: string;
}

const isOver = ({ status }: StoredExecution) => !['new', 'running', 'waiting'].includes(status);

/** The REST API that n8n's editor uses, signed in as the owner. */
export class N8nApi {
	cookie = '';

	constructor(readonly url: string) {}

	async call<T>(method: string, path: string, body?: unknown): Promise<T> {
		const reply = await fetch(`${this.url}/rest${path}`, {
			method,
			headers: { ...JSON_HEADERS, cookie: this.cookie },
			body: body === undefined ? undefined : JSON.stringify(body),
		});
		const text = await reply.text();
		if (!reply.ok)
			throw new Error(`${method} ${path} gave ${reply.status}: ${text.slice(0, 1000)}`);
		this.cookie = reply.headers.getSetCookie()[0]?.split(';')[0] ?? this.cookie;
		return text ? JSON.parse(text).data : (undefined as T);
	}

	async setUpOwner(): Promise<void> {
		await this.call('POST', '/owner/setup', { ...OWNER, firstName: 'Demo', lastName: 'Owner' });
	}

	async addCredential(type: string, name: string, data: object): Promise<CredentialRef> {
		const { id } = await this.call<CredentialRef>('POST', '/credentials', { type, name, data });
		return { id, name };
	}

	/** A key for the public API. `expiresAt` is in Unix seconds. */
	async addApiKey(scopes: string[], expiresAt: number | null = null): Promise<string> {
		const key = { label: randomUUID(), scopes, expiresAt };
		return (await this.call<{ rawApiKey: string }>('POST', '/api-keys', key)).rawApiKey;
	}

	async addWorkflow(workflow: WorkflowJson): Promise<string> {
		return (await this.call<{ id: string }>('POST', '/workflows', workflow)).id;
	}

	async activate(id: string): Promise<void> {
		const { versionId } = await this.call<{ versionId: string }>('GET', `/workflows/${id}`);
		await this.call('POST', `/workflows/${id}/activate`, { versionId });
		// n8n answers before it has registered the triggers, and even if that then fails.
		await waitFor(`workflow ${id} to be published`, async () => {
			const state = await this.call<{ status: string }>(
				'GET',
				`/workflows/${id}/publication-status`,
			);
			if (state.status === 'failed')
				throw new Error(`n8n did not publish it: ${JSON.stringify(state)}`);
			return state.status === 'published';
		});
	}

	/** Starts a workflow as the editor's button does: from the trigger named, or else its first. */
	async start(id: string, trigger?: string): Promise<string> {
		const { nodes } = await this.call<{ nodes: INode[] }>('GET', `/workflows/${id}`);
		const name = trigger ?? nodes.find(({ type }) => /(manual|schedule)Trigger$/.test(type))?.name;
		const started = await this.call<{ executionId: string }>('POST', `/workflows/${id}/run`, {
			triggerToStartFrom: { name },
		});
		return started.executionId;
	}

	/** A workflow's saved executions, newest first, without their data. */
	async executions(workflowId?: string): Promise<StoredExecution[]> {
		const filter = encodeURIComponent(JSON.stringify({ workflowId }));
		const path = `/executions?limit=100&filter=${filter}`;
		return (await this.call<{ results: StoredExecution[] }>('GET', path)).results;
	}

	/** Waits for an execution's end, without loading its data. */
	async ended(id: string, timeoutMs?: number): Promise<{ status: string; ms: number }> {
		const { status, startedAt, stoppedAt } = await waitFor(
			`execution ${id}`,
			async () => (await this.executions()).find((one) => one.id === id && isOver(one)),
			timeoutMs,
		);
		return { status, ms: Date.parse(stoppedAt) - Date.parse(startedAt) };
	}

	async finished(id: string, timeoutMs?: number): Promise<Execution> {
		const ending = await this.ended(id, timeoutMs);
		const stored = await this.call<{ data: string }>('GET', `/executions/${id}`);
		const data: IRunExecutionData = parse(stored.data);
		const { error, runData } = data.resultData;
		return {
			id,
			...ending,
			error: error && [error.message, error.description].filter(Boolean).join('\n'),
			data,
			output: (node, index = 0) =>
				runData[node]?.at(-1)?.data?.main?.[index]?.map((item) => item.json) ?? [],
		};
	}

	async run(id: string, trigger?: string): Promise<Execution> {
		return await this.finished(await this.start(id, trigger));
	}
}
