// Accounts are spread over a few pages, so that one customer's costs one small read.
import { hash } from 'crypto';
import type { Account, Tab } from './accounts';
import type { Kind, Transaction } from './transaction';

const SHARDS = 32;

const ACCOUNTS: Kind<Account[]> = { name: 'accounts', isCached: true, empty: () => [] };

export const shardOf = (customer: string): string =>
	String(parseInt(hash('sha256', customer).slice(0, 2), 16) % SHARDS);

export const openShard = (transaction: Transaction, shard: string) =>
	transaction.open(ACCOUNTS, shard);

/** One customer's account, at the cost of one read. */
export const openAccount = async (transaction: Transaction, customer: string) =>
	(await transaction.open(ACCOUNTS, shardOf(customer))).find((one) => one.customer === customer);

export class Accounts {
	private constructor(
		private readonly transaction: Transaction,
		private readonly byCustomer: Map<string, Account>,
	) {}

	static async open(transaction: Transaction): Promise<Accounts> {
		const all = [...(await transaction.openAll(ACCOUNTS)).values()].flat();
		return new Accounts(transaction, new Map(all.map((one) => [one.customer, one])));
	}

	/** One account, for a reader that works out what usage would come to and stores nothing. */
	static alone(transaction: Transaction, account: Account): Accounts {
		return new Accounts(transaction, new Map([[account.customer, account]]));
	}

	all(): Account[] {
		return [...this.byCustomer.values()];
	}

	/** Every tab, with its account. */
	tabs(): Array<[Tab, Account]> {
		return this.all().flatMap((account) =>
			account.tabs.map((tab): [Tab, Account] => [tab, account]),
		);
	}

	get(customer: string): Account | undefined {
		return this.byCustomer.get(customer);
	}

	tab(customer: string, subscription: string): Tab | undefined {
		return this.get(customer)?.tabs.find(({ id }) => id === subscription);
	}

	ensure(customer: string): Account {
		let account = this.byCustomer.get(customer);
		if (!account) {
			this.byCustomer.set(customer, (account = { customer, tabs: [] }));
			this.transaction.opened(ACCOUNTS, shardOf(customer)).push(account);
		}
		return account;
	}

	remove(account: Account): void {
		const shard = this.transaction.opened(ACCOUNTS, shardOf(account.customer));
		shard.splice(shard.indexOf(account), 1);
		this.byCustomer.delete(account.customer);
	}
}
