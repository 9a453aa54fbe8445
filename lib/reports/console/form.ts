// A browser sends the Basic password with a form from any site, and n8n's sandbox makes every
// Origin `null`. So a form proves where it came from by a token, which only the console can sign.
import { randomBytes } from 'crypto';
import { BillingError } from '../../errors';
import { sign, verify } from '../../signed';
import { HOUR_MS } from '../../time';
import { hidden } from '../page/controls';
import { type Markup, markup, type Part } from '../page/markup';
import type { Fields, Visit } from './visit';

const VALID_MS = 12 * HOUR_MS;

/** What a form may do. */
export interface Permit {
	action: string;
	/** The fields that the page set. Typed ones cannot replace them. */
	fixed: Fields;
	/** The page that the form is on. */
	back: Fields;
	/** Tells one form's second submission from a new form with the same fields. */
	nonce: string;
	isConfirmed?: boolean;
}

const signerOf = ({ secret, ledger }: Visit) => ({ secret, purpose: `console ${ledger.name}` });

export function formFor(visit: Visit, permit: Permit, content: Part): Markup {
	const token = sign(signerOf(visit), permit, visit.ledger.now() + VALID_MS);
	return markup`<form method="post" action="?">${hidden('token', token)}${content}</form>`;
}

/** A form for one of `ACTIONS`. `content` has its inputs and its button. */
export function form(visit: Visit, action: string, fixed: Fields, content: Part): Markup {
	const { done, ...back } = visit.query;
	return formFor(visit, { action, fixed, back, nonce: randomBytes(9).toString('hex') }, content);
}

export function readPermit(visit: Visit, token: unknown): Permit | BillingError {
	const read = verify<Permit>(signerOf(visit), token, visit.ledger.now());
	if (typeof read === 'object') return read.value;
	return new BillingError(
		read === 'expired' ? 'That page was open for too long' : 'That form is not from this console',
		'Nothing was changed. Start again from here.',
	);
}
