import type { Cause } from '../../ledger/books/holds';

/** One thing that needs the operator. */
export interface Item {
	/** An alert's key, or the group of held usage. */
	key: string;
	kind: string;
	severity: 'problem' | 'notice';
	/** Items with one title are shown together. */
	title: string;
	text: string;
	fix: string;
	customer?: string;
	/** What is at stake, in major units. */
	amount?: string;
	currency?: string;
	sinceMs: number;
	canDismiss?: boolean;
	isDismissed?: boolean;
	held?: {
		cause: Cause;
		records: number;
		model: string;
		customers: string[];
		/** Its customer is a gateway name. */
		canMap: boolean;
		/** The advice for its cause says all that its own reason does. */
		isUsual: boolean;
	};
}
