import type { IDataObject } from 'n8n-workflow';
import type { RunReport } from '../../lib/ledger/run/finish';
import { Canvas, type NodeSpec } from '../workflows/builder';
import { builtIn, ledger, manualTrigger, once, ours } from '../workflows/nodes';
import type { Execution } from './api';
import type { Edits } from './edit-workflow';
import { type Call, SECRET_HEADER, type Stack } from './stack';

const WORKFLOW = 'hourly-metering';

/** A leap day, so that no run starts by itself. */
const NEVER = { rule: { interval: [{ field: 'cronExpression', expression: '0 0 29 2 *' }] } };

/** Gives one item for each customer, with the id in `customer`. */
const eachCustomer = (customer: string[]): Record<string, NodeSpec> => ({
	Customers: once(builtIn('set', 3.4, { mode: 'raw', jsonOutput: JSON.stringify({ customer }) })),
	'One item each': builtIn('splitOut', 1, { fieldToSplitOut: 'customer' }),
});

export interface Prices {
	/** A CSV table for Compute prices. Without it, the shipped example is saved. */
	costText?: string;
	/** Further parameters of Compute prices. */
	compute?: object;
	/** The options of Store prices, such as `layout`. */
	options?: object;
}

/** The shipped workflow, published, and what its user does with it. */
export class Billing {
	private constructor(
		readonly stack: Stack,
		readonly id: string,
	) {}

	/** Its schedule is off, unless `edits` sets the parameters of Every hour, if only to `{}`. */
	static async publish(stack: Stack, edits: Edits = {}): Promise<Billing> {
		const parameters = { 'Every hour': NEVER, ...edits.parameters };
		return new Billing(stack, await stack.publish(WORKFLOW, { ...edits, parameters }));
	}

	/** Executes Save prices. A failure throws. */
	async savePrices({ costText, compute, options }: Prices = {}): Promise<Execution> {
		const parameters = {
			'Compute prices': { ...(costText && { source: 'text', costText }), ...compute },
			'Store prices': { ...(options && { options }) },
		};
		const copy = await this.stack.import(WORKFLOW, { parameters });
		const execution = await this.stack.n8n.api.run(copy, 'Save prices');
		if (execution.error) throw new Error(execution.error);
		return execution;
	}

	/** Subscribes customers whom Stripe already has to the saved prices. */
	subscribe(customers: string[], parameters: object = {}): Promise<IDataObject[]> {
		const customer = { __rl: true, mode: 'id', value: '={{ $json.customer }}' };
		const subscribe = { resource: 'subscription', operation: 'subscribe', customer, ...parameters };
		return this.chain({
			'Get prices': ledger('prices', 'getPrices'),
			...eachCustomer(customers),
			Subscribe: ours('stripeUsageBilling', subscribe, 2),
		});
	}

	usageOf(customers: string[]): Promise<IDataObject[]> {
		const getUsage = ledger('usage', 'getUsage', { customer: '={{ $json.customer }}' });
		return this.chain({ ...eachCustomer(customers), 'Get usage': getUsage });
	}

	/** Runs nodes one after the other in a workflow of their own, and gives the last one's output. */
	async chain(steps: Record<string, NodeSpec>): Promise<IDataObject[]> {
		const canvas = new Canvas('By hand').row([0, 0], { Start: manualTrigger(), ...steps });
		return (await this.stack.runOnce(canvas)).output(Object.keys(steps).at(-1) ?? '');
	}

	sendUsage(body: unknown, headers?: Call['headers']) {
		return this.stack.sendUsage(body, headers);
	}

	/** Calls a route with the admin secret. */
	admin(path: string, call: Call = {}): Promise<Response> {
		const headers = { [SECRET_HEADER]: this.stack.adminSecret, ...call.headers };
		return this.stack.webhook(path, { ...call, headers });
	}

	/** `POST run`. It gives the summary, whether or not that is `ok`. Any other answer throws. */
	run() {
		return this.json<RunReport['summary']>('run', { method: 'POST' });
	}

	/** A run as the schedule starts it, with what each node gave. */
	runOnSchedule(): Promise<Execution> {
		return this.stack.n8n.api.run(this.id, 'Every hour');
	}

	async held(filter: Record<string, string> = {}) {
		return (await this.json<{ held: IDataObject[] }>(`held?${new URLSearchParams(filter)}`)).held;
	}

	release(body: object) {
		return this.json<{ released: number }>('held/release', { body });
	}

	private async json<T>(path: string, call?: Call): Promise<T> {
		const reply = await this.admin(path, call);
		const text = await reply.text();
		if (reply.status !== 200) throw new Error(`${path} answered ${reply.status}: ${text}`);
		return JSON.parse(text);
	}
}
