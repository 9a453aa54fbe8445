// What happens to prices.
import { savePrices } from '../../../../../lib/ledger/prices';
import { MINUTE } from '../../support/business';
import { flat, rowsOf, tiered } from './company';
import type { Table } from './oracle';
import type { Scene } from './scene';
import { MODELS } from './usage-actions';

function newTariff({ random }: Scene, scale = 1) {
	const per1k = () => (((100 + random.below(800)) * scale) / 10_000).toFixed(4);
	if (random.oneIn(2)) return flat(per1k());
	const upTo = scale > 1 ? 1000 : random.pick([500_000, 2_000_000]);
	return tiered(random.pick(['graduated', 'volume']), upTo, per1k(), per1k());
}

const newModel = (scene: Scene, model: string) =>
	model === 'gpu'
		? { unit: newTariff(scene, 100_000) }
		: { input: newTariff(scene), output: newTariff(scene) };

export async function setFirstPrices(scene: Scene) {
	const { random, company } = scene;
	const prices = Object.fromEntries(MODELS.slice(0, 3).map((one) => [one, newModel(scene, one)]));
	const free: Table['free'] = {
		total: random.pick([0, 0, 700_000]),
		byModel: random.pick([{}, {}, { small: 400_000 }]),
	};
	await company.setPrices(prices, free);
	scene.note('first prices', { prices, free });
}

/** A sender's clock may be five minutes fast, so the ledger bills usage that far ahead at once. */
export const isUsageAhead = ({ company: { story, nowMs } }: Scene) =>
	story.uses.some(({ timeMs }) => timeMs > nowMs && timeMs <= nowMs + 6 * MINUTE);

export async function changePrices(scene: Scene) {
	const { random, company, runs } = scene;
	if (isUsageAhead(scene)) return;
	const { prices: old, free } = company.story.tables.at(-1);
	const model = random.pick(MODELS);
	const prices = { ...old, [model]: newModel(scene, model) };
	if (random.oneIn(15)) {
		company.layout = company.layout === 'spendMeter' ? 'meterPerPrice' : 'spendMeter';
		scene.note('new layout', company.layout);
	}
	const isRetired = model in old && model !== 'small' && random.oneIn(4);
	if (isRetired) delete prices[model];
	scene.note(isRetired ? 'retired model' : model in old ? 'price change' : 'new model', [
		model,
		prices[model],
	]);
	if (random.oneIn(3)) {
		// The first attempt is cut off, and the operator saves again.
		runs.mendStripe();
		const save = (ledger, stripe) =>
			savePrices(ledger, rowsOf(prices), company.settingsFor(free), stripe);
		await runs.process(save).step(random.below(90));
	}
	await company.setPrices(prices, free);
}
