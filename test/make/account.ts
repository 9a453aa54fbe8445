import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSimulator } from '../../dev/simulator';
import { HOUR_MS, toIso } from '../../lib/time';
import { DataStore } from './evaluator/data-store';
import { runBlueprint } from './evaluator/run';

const SECRET = 'a long random secret';

export const shipped = (name) =>
	JSON.parse(readFileSync(join(__dirname, '../../workflows/make', `${name}.json`), 'utf8'));

/** Edits a blueprint's Settings module, as a user does after importing it. */
function withSettings(name, settings) {
	const blueprint = shipped(name);
	const { mapper } = blueprint.flow.find(({ metadata }) => metadata.designer.name === 'Settings');
	for (const [key, value] of Object.entries(settings)) {
		mapper.variables.find((variable) => variable.name === key).value = value;
	}
	return blueprint;
}

/** A Make account that has both shipped scenarios, and a Stripe account for them to post to. */
class Account {
	stripe;
	store;
	pauses;
	/** Ten minutes into the hour that is now running. */
	private readonly startMs = Math.floor(Date.now() / HOUR_MS) * HOUR_MS + 600_000;

	async open() {
		this.stripe = await startSimulator({ clock: { now: () => this.startMs } });
	}

	reset() {
		this.stripe.reset();
		for (const customer of ['cus_a', 'cus_b']) this.stripe.addCustomer(customer);
		for (const type of ['input', 'output', 'cache', 'cache_write']) {
			this.stripe.addMeter(`ai_tokens_gpt_4o_${type}`);
		}
		this.stripe.addMeter('ai_tokens');
		this.store = new DataStore(shipped('data-structure'));
		this.pauses = [];
	}

	now = () => this.stripe.clock.now();

	wait(hours) {
		this.stripe.clock.advance(Math.round(hours * HOUR_MS));
	}

	/** A good record from the last hour, with 100 input tokens. */
	record = (id, fields = {}) => ({
		id,
		stripe_customer_id: 'cus_a',
		model: 'gpt-4o',
		timestamp: toIso(this.startMs - HOUR_MS),
		input_tokens: 100,
		...fields,
	});

	/** Calls the webhook. With no `status`, Make itself would have answered. */
	async send(body, { secret = SECRET, settings = undefined, call = {}, fault = undefined } = {}) {
		const secret_sha256 = createHash('sha256').update(SECRET).digest('hex');
		const replies = [];
		const world = {
			...this.world(),
			call: {
				value: typeof body === 'string' ? body : JSON.stringify(body),
				__IMTHEADERS__: secret === null ? [] : [{ name: 'x-billing-secret', value: secret }],
				...call,
			},
			respond: (reply) => replies.push({ ...reply, storedByThen: this.store.records.size }),
		};
		const blueprint = withSettings('usage-intake', settings ?? { secret_sha256 });
		const run = await runBlueprint(blueprint, world, fault);
		return { ...run, ...replies[0] };
	}

	meter({ settings = {}, fault = undefined } = {}) {
		return runBlueprint(withSettings('hourly-metering', settings), this.world(), fault);
	}

	/** Edits a record, as a user does in Make's data store browser. */
	edit({ key }, data) {
		this.store.update({ key, data });
	}

	private world() {
		return {
			store: this.store,
			now: this.now,
			stripeUrl: this.stripe.url,
			keychain: `Bearer ${this.stripe.key}`,
			sleep: (seconds) => {
				this.pauses.push(seconds);
				this.wait(seconds / 3600);
			},
		};
	}
}

export function useMake() {
	const account = new Account();
	beforeAll(() => account.open());
	beforeEach(() => account.reset());
	afterAll(() => account.stripe.stop());
	return account;
}
