// What Stripe last said of the ledger's customers. It is for showing, and never decides a bill.
import type { Kind, Transaction } from './transaction';

export interface Contact {
	/** Their name or else their email address. Blank where Stripe has neither. */
	name: string;
	email?: string;
	/** Whether they have a default payment method. */
	hasCard: boolean;
	/** Stripe does not know them, or has deleted them. */
	isGone?: boolean;
}

export interface Directory {
	readMs: number;
	/** Why the last reading failed. */
	failure?: string;
	contacts: Record<string, Contact>;
	/** What the open invoices of each overdue subscription come to. */
	unpaid: Record<string, string>;
}

const DIRECTORY: Kind<Directory> = {
	name: 'directory',
	empty: () => ({ readMs: 0, contacts: {}, unpaid: {} }),
};

export const openDirectory = (transaction: Transaction): Promise<Directory> =>
	transaction.open(DIRECTORY);

export const isStripeCustomer = (name: string): boolean => /^cus_\w+$/.test(name);

/** A gateway's name for a customer can be any text, `constructor` too. */
export const contactIn = ({ contacts }: Pick<Directory, 'contacts'>, customer: string) =>
	isStripeCustomer(customer) ? contacts[customer] : undefined;

export const nameIn = (directory: Pick<Directory, 'contacts'>, customer: string): string =>
	contactIn(directory, customer)?.name || customer;
