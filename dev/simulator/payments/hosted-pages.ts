// Plain stand-ins for the pages that Stripe hosts, so that a browser can follow a link to its end.
import type { Account } from '../account/account';
import type { Reply } from '../api/messages';
import type { Session } from './checkout';
import { completeSession } from './complete';

export const HOSTED_PATH = '/hosted';

const escaped = (text: string) => text.replace(/[&<>"']/g, (one) => `&#${one.charCodeAt(0)};`);

const page = (status: number, title: string, body = ''): Reply => ({
	status,
	headers: { 'content-type': 'text/html; charset=utf-8' },
	text: `<!doctype html><html lang="en"><title>${escaped(title)}</title><link rel="icon" href="data:,">
		<body style="font: 16px system-ui; max-width: 28em; margin: 4em auto; padding: 0 1em">
		<p>Stripe simulator. No money moves.</p><h1>${escaped(title)}</h1>${body}`,
});

function checkoutPage({ amount_subtotal: minor, currency, internal: { params } }: Session): Reply {
	const money = new Intl.NumberFormat('en-US', { style: 'currency', currency });
	const digits = money.resolvedOptions().maximumFractionDigits ?? 2;
	const action = minor === null ? 'Save card' : `Pay ${money.format(minor / 10 ** digits)}`;
	return page(
		200,
		params.line_items?.[0]?.price_data.product_data.name ?? 'Save a card',
		`<form method="post">
			<p><label>Email <input name="email" value="${escaped(params.customer_email ?? '')}"></label></p>
			<p><label>Name <input name="name"></label></p>
			<p>${escaped(params.custom_text?.submit.message ?? '')}</p><button>${action}</button></form>`,
	);
}

export function hostedPage(account: Account, method: string, path: string, body: string): Reply {
	const [kind, id = ''] = path.split('/').slice(2);
	if (kind === 'portal' && account.customers.has(id)) return page(200, `Customer portal of ${id}`);
	const session = account.sessions.has(id) ? account.sessions.get(id) : undefined;
	if (session?.status !== 'open') return page(404, 'This link has been used or has expired');
	if (method !== 'POST') return checkoutPage(session);
	const form = new URLSearchParams(body);
	const payer = { email: form.get('email') || undefined, name: form.get('name') || undefined };
	return { status: 303, headers: { location: completeSession(account, session, payer) }, text: '' };
}
