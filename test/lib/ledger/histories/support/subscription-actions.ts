// What happens to subscriptions.
import { changePlan as changePlanInLedger } from '../../../../../lib/ledger/manage/change-plan';
import { DAY, HOUR } from '../../support/business';
import type { Signed } from './company';
import { isUsageAhead } from './price-actions';
import { CUSTOMERS, type Scene } from './scene';

const allowances = ({ random }: Scene) =>
	random.pick([
		[],
		[{ tokens: 600_000 }],
		[{ tokens: 1_500_000, model: 'small' }],
		[{ tokens: 300_000 }, { tokens: 900_000, model: 'small', tokenType: 'input' }],
	]);

export async function signUp(scene: Scene, wanted?: string) {
	const { random, company, running } = scene;
	const unsigned = CUSTOMERS.filter((one) => !running.some(({ customer }) => customer === one));
	const customer = wanted ?? random.pick(unsigned);
	if (!customer || scene.doubled.has(customer)) return;
	company.simulator.setCard(customer, 'working');
	// Subscribe refuses a customer whose first payment is still open.
	const isPaying = company.simulator.account.subscriptions
		.all()
		.some((one) => one.customer === customer && one.status === 'incomplete');
	const how = random.pick([
		'sign-up in Stripe',
		'trial',
		...(isPaying ? [] : ['sign-up', 'sign-up']),
	]);
	const contract =
		how === 'sign-up'
			? await company.signUp(customer, { fee: random.pick([0, 20]), included: allowances(scene) })
			: await company.signUpInStripe(customer, {
					trialDays: how === 'trial' ? random.pick([7, 40]) : 0,
					mode: random.pick(['flexible', 'flexible', 'classic']),
				});
	scene.note(how, contract);
}

const anyContract = (scene: Scene) =>
	isUsageAhead(scene)
		? undefined
		: scene.random.pick(scene.running.filter(({ customer }) => !scene.doubled.has(customer)));

export async function cancel(scene: Scene) {
	const { random, company } = scene;
	const contract = anyContract(scene);
	if (!contract) return;
	const soonMs = company.nowMs + HOUR + random.below(40 * DAY);
	const ways = {
		'cancellation that drops usage': () => company.cancelNow(contract),
		'cancellation with an invoice': () => company.cancelNow(contract, true),
		...(contract.endMs === Infinity
			? {
					'cancellation at period end': () => company.cancelAtPeriodEnd(contract),
					'cancellation in the portal': () =>
						company.cancelAt(contract, company.periodEnd(contract)),
					'cancellation on a date': () => company.cancelAt(contract, soonMs),
				}
			: { 'cancellation taken back': () => company.cancelAt(contract, Infinity) }),
	};
	const [how, act] = random.pick(Object.entries(ways));
	await act();
	scene.note(how, contract);
}

/** It is above any credit that a customer may have, so a card is charged for it. */
async function newFee({ company }: Scene) {
	const { id } = await company.stripe.post<{ id: string }>('/v1/prices', {
		currency: 'usd',
		unit_amount: 1_000_000,
		recurring: { interval: 'month' },
		product_data: { name: 'Support' },
	});
	return { price: id };
}

async function changePlanInConsole(scene: Scene, contract: Signed) {
	const { company, random, runs } = scene;
	const included = allowances(scene);
	const request = {
		customer: contract.customer,
		fee: contract.hasOwnFee ? undefined : String(random.pick([0, 20, 50])),
		included: included.map(({ tokens, model, tokenType }) => ({
			quantity: tokens,
			model,
			type: tokenType,
		})),
	};
	// The console offers a change only for a subscription that a run has seen.
	await runs.healthy();
	if (contract.endMs <= company.nowMs) return;
	try {
		await changePlanInLedger(company.ledger, company.stripe, request);
	} catch (error) {
		if (!/is being changed/.test(error.message)) throw error;
		return;
	}
	contract.plans.push({ fromMs: company.nowMs, included });
	scene.note('allowance', included);
}

export async function changePlan(scene: Scene) {
	const { random, company, runs } = scene;
	const contract = anyContract(scene);
	if (!contract) return;
	const how = random.pick(['new subscription', 'new allowance', 'new fee', 'new plan']);
	scene.note(how, contract.id);
	if (how === 'new subscription') {
		await company.cancelNow(contract, random.oneIn(2));
		await signUp(scene, contract.customer);
	} else if (how === 'new plan') await changePlanInConsole(scene, contract);
	else if (how === 'new allowance') {
		await company.setIncluded(contract, allowances(scene));
		scene.note('allowance', contract.plans.at(-1));
		// Stripe does not say when metadata changed, so a run has to see it within the period.
		await runs.healthy();
	} else {
		contract.hasOwnFee = true;
		const proration_behavior = random.pick(['create_prorations', 'always_invoice', 'none']);
		await company.change(contract, { items: [await newFee(scene)], proration_behavior });
	}
}

export async function endTrial(scene: Scene) {
	const { company } = scene;
	const contract = anyContract(scene);
	if (!(contract?.trialEndMs > company.nowMs) || contract.endMs < Infinity) return;
	await company.change(contract, { trial_end: 'now' });
	contract.trialEndMs = Math.floor(company.nowMs / 1000) * 1000;
	scene.note('trial cut short', contract);
}

/** The card is declined, so the subscription is incomplete for a day and then expires. */
export async function failToSignUp(scene: Scene) {
	const { company, random } = scene;
	const customer = random.pick(CUSTOMERS);
	company.simulator.setCard(customer, 'declined');
	const id = await company.subscribeInStripe(customer, {}, [await newFee(scene)]);
	scene.note('failed sign-up', [customer, id]);
}

export async function subscribeTwice(scene: Scene) {
	const contract = anyContract(scene);
	if (contract?.endMs !== Infinity) return;
	scene.doubled.set(contract.customer, await scene.company.subscribeInStripe(contract.customer));
	scene.note('second subscription', [...scene.doubled]);
}

export async function cancelSecondSubscriptions(scene: Scene) {
	for (const id of scene.doubled.values()) {
		await scene.company.cancelNow({ id }, scene.random.oneIn(2));
		scene.note('second subscription cancelled', id);
	}
	scene.doubled.clear();
}

export function changeCard(scene: Scene) {
	const { random, company, running } = scene;
	const contract = random.pick(running);
	if (contract) company.simulator.setCard(contract.customer, random.pick(['declined', 'working']));
}
