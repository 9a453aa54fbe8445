// What each customer has used, and where each part of what they owe has been put.
// Money is a decimal string in major units. For each tab, this always holds:
//   what its periods are due = their lines + adjustments + closing invoices + held charges + owed
// apart from what a prepaid customer's wallet has taken over from `owed`.
// The exceptions are usage that release 0.1 posted, which is due and is never owed, and monthly
// credit that the ledger has made good.
import type { IncludedRule } from '../../billing/plans/included';
import type { Subscription } from '../../billing/subscriptions/subscription';
import type { Wallet } from './wallet';

/** A metered item of a subscription, on one of this ledger's meters. */
export interface Item {
	id: string;
	meter: string;
	price: string;
	/** The exported price that it is, or is a copy of. Absent where it was made by hand. */
	basedOn?: string;
	includedTokens?: number;
	/** It counts no usage from before this time. */
	sinceMs: number;
}

/** What was put on one meter at one Stripe price, and so should be on the period's invoice. */
export interface Line {
	meter: string;
	/** Blank under the Spend Meter, whose units have a fixed worth. */
	price: string;
	model: string;
	tokenType: string;
	quantity: string;
	/** The part that may have missed the invoice: in doubt, or sent as the period ended. */
	unsure: string;
	/** The latest time that one of its events bears. */
	latestMs?: number;
}

export interface InvoiceRef {
	id: string;
	number: string;
	status: string;
	finalizedMs: number;
	/** What the invoice charges for this ledger's usage, before discounts, credit and tax. */
	amount: string;
	/** It was voided, and its amount was held. */
	isWithdrawn?: boolean;
}

/** An amount that is held or was waived, and that no invoice has charged. */
export interface Uncharged {
	hold?: string;
	amount: string;
	/** The times of its usage. Without them it is a whole invoice's. */
	usedMs?: [from: number, to: number];
}

/** The credit grant of one period. */
export interface MonthlyCredit {
	grant: string;
	amount: string;
	expiresAt: string | null;
	/** What monthly credit paid of the period's invoices. Absent until they are final. */
	drawn?: string;
	/** What the ledger has credited beyond that, or below zero charged again. */
	madeGood?: string;
	/** What it is known to have paid of other products' invoices. */
	lent?: string;
}

/** A period's quantity at one price of one table. `ownPrice` is a Stripe price that stands in. */
export type Segment = [
	table: number,
	model: string,
	tokenType: string,
	quantity: string,
	ownPrice?: string,
];

export interface Period {
	startMs: number;
	endMs: number;
	/** In the order of the tables. */
	usage: Segment[];
	/** What that usage comes to, after tiers and included and free tokens. */
	due: string;
	included: IncludedRule[];
	isTrial?: boolean;
	lines: Line[];
	/** It was current while the ledger ran, so its invoice is audited. */
	isWatched?: boolean;
	/** After a change of items, Stripe counts no event that arrives past the period's end. */
	isChanged?: boolean;
	/** Release 0.1 billed it to its end, so a shortfall is the operator's to decide. */
	isInherited?: boolean;
	/** Its invoice may have usage that 0.1 posted and that is on none of `lines`. */
	isPartial?: boolean;
	/** By meter, the older Stripe prices that 0.1 left it on. They rate the whole period. */
	keptPrices?: Record<string, string>;
	/** The last day on which usage was added after its end. That can be voided for as long as any. */
	bookedMs?: number;
	credit?: MonthlyCredit;
	/** What voids have taken off it, as far as the customer was credited for them. */
	takenBack?: Array<{ hourMs: number; amount: string; isAfterEnd: boolean }>;
	uncharged?: Uncharged[];
	/** `draft` is its invoice, where that was not final at the last try. */
	audit?: { tries: number; triedMs: number; draft?: string };
	auditedMs?: number;
	/** The wallet knows what its invoices took of the customer's credit. */
	isInWallet?: boolean;
	/** What invoices from before its end had of its meters, when the wallet last read the credit. */
	invoicedEarly?: string;
	invoices?: InvoiceRef[];
}

/** Rated usage that waits for a meter. Its amount is already part of `owed`. */
export interface Charge {
	timeMs: number;
	/** The times of the usage, where they are not `timeMs` alone. */
	usedMs?: [from: number, to: number];
	table: number;
	/** Blank where only the amount is known. */
	model: string;
	tokenType: string;
	quantity: string;
	amount: string;
	dimensions?: Record<string, string>;
}

/** One invoice item that makes a period's meters come to what is due. It is updated in place. */
export interface Adjustment {
	key: string;
	periodEndMs: number;
	amount: string;
	revision: number;
	/** The revision that Stripe is known to hold. */
	written: number;
	writtenMs?: number;
	id?: string;
	/** It is for this invoice, and not for the next. */
	draft?: string;
	/** It cannot change any more. */
	isClosed?: boolean;
	invoice?: string;
	isAudited?: boolean;
}

export interface Closing {
	key: string;
	amount: string;
	createdMs: number;
	invoice?: InvoiceRef;
}

/** A change of items or plan version. It is stored first, so that no run posts across it. */
export interface ItemChange {
	key: string;
	decidedMs: number;
	remove: string[];
	add: Array<{ price: string; replaces?: string }>;
}

type Terms = Pick<
	Subscription,
	| 'id'
	| 'status'
	| 'billingMode'
	| 'currency'
	| 'startedMs'
	| 'endedMs'
	| 'cancelAtMs'
	| 'trialEndMs'
	| 'periodStartMs'
	| 'periodEndMs'
	| 'cycle'
	| 'testClockMs'
	| 'collection'
	| 'metadata'
	| 'pricingPlan'
>;

/** A subscription as it was last read, and the running account of its usage. */
export interface Tab extends Terms {
	firstSeenMs: number;
	items: Item[];
	/** With fees and other products' items. */
	itemCount: number;
	/** Its flat fee for each period, where it has one. */
	fee?: string;
	/** Of all its prices, so that a change of any shows. */
	pricesHash?: string;
	/** The first page of items, and when all were read. It spares reading the rest each hour. */
	itemsRead: { signature: string; atMs: number };
	included: IncludedRule[];
	periods: Period[];
	/** Due, and not put anywhere yet. Negative where too much was. */
	owed: string;
	waiting: Charge[];
	/** Parts of a unit, which the next event of the same price takes up. */
	fractions?: Record<string, string>;
	adjustments: Adjustment[];
	closings: Closing[];
	change?: ItemChange;
	/** The run in which posting failed, and the one in which Stripe refused a change. */
	failedIn?: string;
	refusedIn?: string;
	/** Its newest invoice, and the newest when the wallet last read the credit. */
	latestInvoice?: string;
	invoiceInWallet?: string;
	/** Since when a payment has been overdue, as far as the ledger saw. */
	overdueSinceMs?: number;
}

export interface Account {
	customer: string;
	tabs: Tab[];
	/** By meter, the oldest event time that is not yet compared with Stripe's summaries. */
	unverified?: Record<string, number>;
	wallet?: Wallet;
	/** A free customer signed up then. What they used before goes on no invoice. */
	freeUntilMs?: number;
}
