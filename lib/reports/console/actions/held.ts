import { BillingError } from '../../../errors';
import { HOLDS } from '../../../ledger/books/holds';
import { PriceTables } from '../../../ledger/books/price-tables';
import { inspect } from '../../../ledger/books/transaction';
import { listHeld, releaseHeld } from '../../../ledger/held';
import { count } from '../../../wording';
import { heldItems } from '../../attention/held';
import type { Item } from '../../attention/item';
import { listPriceOf } from '../../attention/waiting';
import { formatMoney } from '../../format';
import { isolated } from '../../page/parts';
import { nameOf, pickCustomer } from '../pick-customer';
import type { Visit } from '../visit';
import type { Action } from './action';

export const readHeldGroup = async (
	{ ledger }: Pick<Visit, 'ledger'>,
	group: string,
): Promise<Item | undefined> =>
	heldItems(await inspect(ledger, (transaction) => transaction.open(HOLDS))).find(
		({ key }) => key === group,
	);

export const worthOf = ({ amount, currency, held }: Item): string =>
	`${count(held?.records ?? 0, 'record')}, ${amount && currency ? `worth ${formatMoney(amount, currency)}` : 'not priced'}`;

/** Usage that was held with no price is priced as it would be now, or as another model. */
async function worthNow({ ledger }: Visit, item: Item, model?: string): Promise<string> {
	if (item.held?.cause !== 'no_price') return worthOf(item);
	const [{ held }, tables] = await Promise.all([
		listHeld(ledger, { group: item.key }),
		inspect(ledger, PriceTables.open),
	]);
	const usage = held
		.flatMap((hold) => hold.usage ?? [])
		.map((one) => ({ ...one, model: model || one.model }));
	const amount = listPriceOf(tables, usage);
	if (amount.isZero()) return worthOf(item);
	const money = formatMoney(amount, tables.bookOf(tables.latest).currency);
	const { records } = item.held;
	return `${count(records, 'record')}, worth ${usage.length < records ? 'at least ' : ''}${money}`;
}

/** For each decision: the question, what follows, the button, and what is said afterwards. */
const WORDS: Record<string, [string, string, string, string]> = {
	'': [
		'Bill this usage?',
		'It is billed in a run that starts now, or held again if its cause is still there.',
		'Bill it',
		'released for billing',
	],
	bill_now: [
		'Bill this usage now?',
		"It goes on the customer's next invoice, at the prices of its own time.",
		'Bill it',
		'released for billing',
	],
	replace: [
		'Use the later counts?',
		'The first record under each ID is voided, and these are billed in its place.',
		'Use the later counts',
		'released to replace the earlier ones',
	],
	resend: [
		'Send these events again?',
		'If Stripe does have them, the customer is charged twice. Look at the meter in Stripe first.',
		'Send again',
		'released to be sent again',
	],
	delivered: [
		'Count these as billed?',
		'Nothing is sent. If Stripe does not have them, the audit of the invoice finds that.',
		'Count as billed',
		'counted as billed',
	],
	free: [
		'Give this usage away?',
		'Its cost counts in your margins, and it goes on no invoice.',
		'Give it away',
		'given away',
	],
	discard: [
		'Discard this usage?',
		'It is never billed and is deleted. This cannot be undone.',
		'Discard it',
		'discarded',
	],
};

export const release: Action = {
	name: 'Release held usage',

	async ask(visit, { group = '', decision = '', customer, to, set_model: model }) {
		const item = await readHeldGroup(visit, group);
		if (!item) throw new BillingError('That usage is not held any more', 'Nothing was changed.');
		const payer = to === undefined ? undefined : await pickCustomer(visit, to);
		const worth = await worthNow(visit, item, model);
		const [title, text, confirm] = WORDS[decision] ?? WORDS['']!;
		return {
			...{ title, text, confirm },
			facts: [
				['Held as', item.title],
				!!customer && ['Customer', isolated(await nameOf(visit, customer))],
				['Usage', worth],
				!!payer && ['Billed to', isolated(payer.name)],
				!!model && [
					'Priced as',
					[isolated(model), ', in place of ', isolated(item.held?.model ?? '')],
				],
			],
			fixed: {
				records: String(item.held?.records),
				worth,
				...(payer && { to: payer.id }),
			},
		};
	},

	async perform({ ledger }, { group, decision = '', to, set_model, records, worth }) {
		const changes = {
			...(decision && { decision }),
			...(to && { set_stripe_customer_id: to }),
			...(set_model && { set_model }),
		};
		const { released } = await releaseHeld(ledger, { group, ...changes }, Number(records));
		if (released === 0) return { text: 'That usage was released already.', startsRun: true };
		return {
			text: `Held usage was ${(WORDS[decision] ?? WORDS['']!)[3]}: ${worth}.`,
			startsRun: true,
		};
	},
};
