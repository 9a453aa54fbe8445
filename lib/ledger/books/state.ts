import { Accounts, openAccount } from './account-pages';
import { ALERTS, type StoredAlert } from './alerts';
import { type Book, openBook } from './book';
import { FROZEN_EVENTS, type FrozenEvent } from './events';
import { type Hold, HOLDS } from './holds';
import { PriceTables } from './price-tables';
import type { Transaction } from './transaction';

/** The pages that every step of a run works on. They are changed in place. */
export interface State {
	transaction: Transaction;
	now: number;
	book: Book;
	tables: PriceTables;
	accounts: Accounts;
	events: FrozenEvent[];
	holds: Hold[];
	alerts: StoredAlert[];
}

const stateWith = async (transaction: Transaction, accounts: Accounts): Promise<State> => ({
	transaction,
	now: transaction.now,
	book: await openBook(transaction),
	tables: await PriceTables.open(transaction),
	accounts,
	events: await transaction.open(FROZEN_EVENTS),
	holds: await transaction.open(HOLDS),
	alerts: await transaction.open(ALERTS),
});

export const openState = async (transaction: Transaction): Promise<State> =>
	stateWith(transaction, await Accounts.open(transaction));

/** With one customer's account alone, for reading. */
export async function openStateOf(transaction: Transaction, customer: string): Promise<State> {
	const account = (await openAccount(transaction, customer)) ?? { customer, tabs: [] };
	return await stateWith(transaction, Accounts.alone(transaction, account));
}
