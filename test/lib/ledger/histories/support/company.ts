import { setIncludedRules } from '../../../../../lib/billing/plans/set-included';
import { readSubscription } from '../../../../../lib/billing/subscriptions/find';
import { Business } from '../../support/business';
import { type Contract, periodEndAfter, type Story, type Table, type Use } from './oracle';

const SUBSCRIPTIONS = '/v1/subscriptions';
const seconds = (ms: number) => Math.floor(ms / 1000);

export const flat = (per1k) => ({ mode: 'graduated', tiers: [[Infinity, String(per1k)]] });

export const tiered = (mode, upTo: number, first, second) => ({
	mode,
	tiers: [
		[upTo, String(first)],
		[Infinity, String(second)],
	],
});

export const rowsOf = (prices: Table['prices']) =>
	Object.entries(prices).flatMap(([model_id, byType]) =>
		Object.entries(byType).flatMap(([token_type, { mode, tiers }]) =>
			tiers.map(([upTo, client_price_per_1k], index) => ({
				model_id,
				token_type,
				client_price_per_1k,
				price_type: tiers.length > 1 ? mode : 'flat',
				tier_start_1k: index > 0 ? tiers[index - 1][0] / 1000 : undefined,
				tier_end_1k: upTo < Infinity ? upTo / 1000 : undefined,
			})),
		),
	);

/** A use as its sender reports it. */
export function recordOf({ customer, model, timeMs, quantities }: Use, more = {}) {
	const { unit, input = 0, output = 0 } = quantities;
	return {
		stripe_customer_id: customer,
		model,
		timestamp: new Date(timeMs).toISOString(),
		...(unit
			? { token_type: 'unit', value: String(unit) }
			: { input_tokens: input, output_tokens: output }),
		...more,
	};
}

export type Signed = Contract & { id: string; hasOwnFee?: boolean };

/** A business that notes what it does in a story, from which the oracle works. */
export class Company extends Business {
	readonly story: Story & { contracts: Signed[] } = {
		tables: [],
		contracts: [],
		uses: [],
		freeCustomers: [],
	};
	/** A void shortens the story, so its length would give an id twice. */
	private consumed = 0;

	constructor(
		public layout: string,
		simulatorOptions = {},
	) {
		super({ v2Idempotency: false, ...simulatorOptions });
	}

	settingsFor(free: Table['free'] = {}) {
		const byModel = Object.entries(free.byModel ?? {});
		return {
			layout: this.layout,
			freeTokens: free.total,
			freeTokensByModel: byModel.map(([model, tokens]) => ({ model, tokens })),
		};
	}

	async setPrices(prices, free?: Table['free'], settings = {}) {
		this.story.tables.push({ savedMs: this.nowMs, prices, free });
		await this.savePrices(rowsOf(prices), { ...this.settingsFor(free), ...settings });
	}

	private noteContract(customer: string, id: string, included = [], trialEndMs?: number): Signed {
		const startMs = seconds(this.nowMs) * 1000;
		const plans = [{ fromMs: 0, included }];
		const contract = { id, customer, startMs, endMs: Infinity, trialEndMs, plans };
		this.story.contracts.push(contract);
		return contract;
	}

	async signUp(customer = 'cus_1', { fee = 0, included = [] } = {}) {
		return this.noteContract(customer, await this.subscribe(customer, { fee, included }), included);
	}

	/** As Checkout or the dashboard makes it: on the current prices, with none of our metadata. */
	async subscribeInStripe(customer: string, params = {}, fees = []): Promise<string> {
		const { customers, prices } = this.simulator.account;
		if (!customers.has(customer)) this.simulator.addCustomer(customer);
		const isOffered = (price) =>
			price.active &&
			price.recurring.meter &&
			/^ai_tokens_[a-z\d_]+$/.test(price.lookup_key) &&
			(price.lookup_key === 'ai_tokens_spend') === (this.layout === 'spendMeter');
		const items = prices
			.all()
			.filter(isOffered)
			.map(({ id }) => ({ price: id }))
			.concat(fees);
		const made = await this.stripe.post<{ id: string }>(SUBSCRIPTIONS, {
			customer,
			items,
			...params,
		});
		return made.id;
	}

	async signUpInStripe(customer: string, { trialDays = 0, mode = 'flexible' } = {}) {
		const trial_end = trialDays ? seconds(this.nowMs) + trialDays * 86_400 : undefined;
		const id = await this.subscribeInStripe(customer, { trial_end, billing_mode: { type: mode } });
		return this.noteContract(customer, id, [], trial_end && trial_end * 1000);
	}

	periodEnd(contract: Contract): number {
		return periodEndAfter(contract, this.nowMs);
	}

	change({ id }: { id: string }, params: object) {
		return this.stripe.post(`${SUBSCRIPTIONS}/${id}`, params);
	}

	async cancelNow(contract: { id: string; endMs?: number }, invoice_now = false) {
		await this.stripe.delete(`${SUBSCRIPTIONS}/${contract.id}`, { invoice_now });
		contract.endMs = seconds(this.nowMs) * 1000;
	}

	async cancelAtPeriodEnd(contract: Signed) {
		contract.endMs = this.periodEnd(contract);
		await this.change(contract, { cancel_at_period_end: true });
	}

	/** As the portal does. Infinity takes the cancellation back. */
	async cancelAt(contract: Signed, endMs: number) {
		contract.endMs = seconds(endMs) * 1000;
		await this.change(contract, { cancel_at: endMs < Infinity ? seconds(endMs) : '' });
	}

	async setIncluded(contract: Signed, included) {
		await setIncludedRules(this.stripe, await readSubscription(this.stripe, contract.id), included);
		contract.plans.push({ fromMs: this.nowMs, included });
	}

	/** Notes input tokens in the story, and reports them. */
	async consume(input: number, { ageMs = 0, customer = 'cus_1', model = 'small', ...more } = {}) {
		const use = { customer, model, timeMs: this.nowMs - ageMs, quantities: { input } };
		this.story.uses.push(use);
		const record = recordOf(use, { id: `use-${++this.consumed}`, ...more });
		await this.send(record);
		return { use, record };
	}
}
