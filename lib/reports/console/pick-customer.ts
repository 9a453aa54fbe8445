// With no script, a customer is typed into a field that suggests, and found when the form arrives.
import { BillingError, quote } from '../../errors';
import { type Contact, contactIn, nameIn, openDirectory } from '../../ledger/books/directory';
import { inspect } from '../../ledger/books/transaction';
import { someOf } from '../../wording';
import { findInStripe, isMatch } from '../find-customers';
import { choices, input } from '../page/controls';
import { type Markup, markup } from '../page/markup';
import type { Visit } from './visit';

const MAX_SUGGESTIONS = 300;

export const labelOf = (id: string, contact?: Contact): string =>
	contact?.name ? `${contact.name} (${id})` : id;

export const customerInput = (label: string, name: string, isRequired = true): Markup =>
	input(label, name, { placeholder: 'Name, email or cus_…', list: 'customers', isRequired });

/** Once on each page that has a `customerInput`. */
export function suggestions(contacts: Record<string, Contact>): Markup {
	const some = Object.entries(contacts)
		.filter(([, { isGone }]) => !isGone)
		.slice(0, MAX_SUGGESTIONS);
	return markup`<datalist id="customers">${choices(some.map(([id, one]) => [labelOf(id, one), '']))}</datalist>`;
}

export interface Picked {
	id: string;
	name: string;
	contact?: Contact;
}

/** The one Stripe customer whom the text names. */
export async function pickCustomer({ ledger, stripe }: Visit, text = ''): Promise<Picked> {
	const id = /(?:^|\()(cus_\w+)\)?$/.exec(text)?.[1];
	const [directory, found] = await Promise.all([
		inspect(ledger, openDirectory),
		findInStripe(stripe, id ?? text),
	]);
	const known = { contacts: { ...directory.contacts, ...found.contacts } };
	const all = Object.entries(known.contacts).filter(([, { isGone }]) => !isGone);
	const partly = all.filter(([one, contact]) =>
		id ? one === id : text && isMatch(text, one, contact),
	);
	const isExact = ({ name, email }: Contact) =>
		[name, email].some((one) => one?.toLowerCase() === text.toLowerCase());
	const exactly = partly.filter(([, contact]) => isExact(contact));
	const matches = exactly.length > 0 ? exactly : partly;
	// Where Stripe cannot be asked, an ID is taken as it is.
	const picked = matches.length === 1 ? matches[0]![0] : !stripe || found.failure ? id : undefined;
	if (picked) return { id: picked, name: nameIn(known, picked), contact: contactIn(known, picked) };
	if (matches.length === 0) {
		const fix = found.failure ?? 'Check the spelling, or add the customer in Stripe first.';
		throw new BillingError(`No Stripe customer matches ${quote(text)}`, fix);
	}
	const names = someOf(matches.map(([one, contact]) => labelOf(one, contact)));
	throw new BillingError(`${quote(text)} matches ${names}`, 'Give the ID.');
}

/** For a customer whom the page itself named. */
export const nameOf = async ({ ledger }: Visit, customer = ''): Promise<string> =>
	nameIn(await inspect(ledger, openDirectory), customer);
