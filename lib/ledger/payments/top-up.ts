import type { Decimal } from '../../decimal';
import { addMovement, type Movement, type Wallet } from '../books/wallet';
import type { Payments } from './payments';

interface TopUp {
	kind: Movement['kind'];
	payment: string;
	amount: Decimal;
	now: number;
}

/** The credit counts from this commit on. Stripe gets its grant right after, or from the next run. */
export function addTopUp(wallet: Wallet, payments: Payments, topUp: TopUp): void {
	const { kind, payment, now } = topUp;
	const amount = topUp.amount.toFixed();
	wallet.toGrant.push({ purpose: `payment:${payment}`, name: 'Prepaid credit', amount });
	addMovement(wallet, { timeMs: now, kind, amount });
	payments.reversalsReadMs ||= now;
}
