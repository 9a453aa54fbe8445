// A record is known by its customer and id, and a gateway's name can be given to another customer.
import { groupBy, removeWhere } from '../../collections';
import { DAY_MS, startOfDay } from '../../time';
import type { Usage } from '../../usage/types';
import type { Kind, Transaction } from '../books/transaction';
import { RETENTION_MS } from '../limits';

/** The last day on which usage of a name went to a customer. */
type Meaning = [name: string, customer: string, dayMs: number];

const MEANINGS: Kind<Meaning[]> = { name: 'names', empty: () => [] };

const isByName = (usage: Usage) => usage.stripe_customer_id === undefined;

export class FormerCustomers {
	private readonly byName: Map<string, Meaning[]>;
	private readonly todayMs: number;

	private constructor(
		private readonly all: Meaning[],
		now: number,
	) {
		this.todayMs = startOfDay(now);
		removeWhere(all, ([, , dayMs]) => dayMs < this.todayMs - RETENTION_MS - DAY_MS);
		this.byName = groupBy(all, ([name]) => name);
	}

	static async open(transaction: Transaction, parcels: Array<{ usage: Usage[] }>) {
		const isNeeded = parcels.some(({ usage }) => usage.some(isByName));
		return new FormerCustomers(isNeeded ? await transaction.open(MEANINGS) : [], transaction.now);
	}

	/** Notes that the usage's name stands for this customer, and gives any others that it has stood for. */
	before(usage: Usage, customer: string): string[] | undefined {
		if (!isByName(usage)) return undefined;
		const name = usage.customer_ref ?? '';
		const meanings = this.byName.get(name) ?? [];
		const own = meanings.find(([, one]) => one === customer);
		if (own) own[2] = this.todayMs;
		else {
			const meaning: Meaning = [name, customer, this.todayMs];
			this.all.push(meaning);
			meanings.push(meaning);
			this.byName.set(name, meanings);
		}
		if (meanings.length === 1) return undefined;
		return meanings.map(([, one]) => one).filter((one) => one !== customer);
	}
}
