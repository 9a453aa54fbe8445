import type { Outcome } from '../../../ledger/books/action-log';
import type { Fact } from '../../page/parts';
import type { Fields, Visit } from '../visit';

export interface Question {
	/** Such as "Subscribe Acme?" */
	title: string;
	/** What it is worth. */
	facts: Array<Fact | false>;
	/** What will happen. */
	text: string;
	/** The label of the button. */
	confirm: string;
	/** Further fields for `perform`, such as what the question was based on. */
	fixed?: Fields;
}

/** What a form does. A `BillingError` is shown on the page that the form was on. */
export interface Action {
	/** For the log, such as "Subscribe". */
	name: string;
	/** Whatever moves money has one. It changes nothing. */
	ask?(visit: Visit, fields: Fields): Promise<Question>;
	/** `key` is the same when one form is sent twice. The log knows a customer by `fields.customer`. */
	perform(visit: Visit, fields: Fields, key: string): Promise<Outcome>;
}
