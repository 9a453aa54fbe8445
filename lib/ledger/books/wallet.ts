// A prepaid customer's credit. Money is a decimal string in major units.
import { DAY_MS } from '../../time';

/** One of Stripe's credit grants. */
export interface Grant {
	id: string;
	/** After the invoices of the periods that are marked `isInWallet`. */
	left: string;
	createdMs: number;
	effectiveMs: number;
	expiresMs?: number;
	priority: number;
	/** The only prices that it pays, where it does not pay all metered ones. */
	prices?: string[];
	/** This ledger made it. */
	isOwn?: boolean;
}

/** Credit that counts already, and that Stripe may not have yet. */
export interface DueGrant {
	/** Unique, and kept on the grant so that it is made once. */
	purpose: string;
	name: string;
	amount: string;
}

export interface Movement {
	timeMs: number;
	kind: 'top_up' | 'automatic_top_up' | 'taken_back' | 'given_back';
	amount: string;
}

export interface AutomaticTopUp {
	threshold: string;
	amount: string;
	dailyCap: string;
	/** Why it has stopped. It starts again only when the customer opts in again. */
	stoppedBy?: 'decline' | 'dispute';
}

export interface Wallet {
	currency: string;
	grants: Grant[];
	toGrant: DueGrant[];
	/** Counted as gone already, and still part of a grant in Stripe. */
	toTakeBack: string;
	/** Stripe cannot lower a grant, so these are expired and their rest is granted again. */
	expiring: string[];
	/** When it was last read what invoices had drawn. 0 before the first time. */
	readMs: number;
	/** When corrections last went back into credit. */
	returnedMs?: number;
	/** The latest payments and refunds, for the statement. */
	movements: Movement[];
	automatic?: AutomaticTopUp;
	/** An automatic top-up that is decided, and whose outcome is not known yet. */
	charging?: { key: string; amount: string };
}

const MAX_MOVEMENTS = 30;

export const emptyWallet = (currency: string): Wallet => ({
	currency,
	grants: [],
	toGrant: [],
	toTakeBack: '0',
	expiring: [],
	readMs: 0,
	movements: [],
});

/** Recent ones always stay, because the daily cap is counted from them. */
export function addMovement({ movements }: Wallet, movement: Movement): void {
	movements.push(movement);
	const isOld = ({ timeMs }: Movement) => timeMs < movement.timeMs - 2 * DAY_MS;
	while (movements.length > MAX_MOVEMENTS && isOld(movements[0]!)) movements.shift();
}
