import { showConsole } from '../../../lib/reports/console/show';
import { submitForm } from '../../../lib/reports/console/submit';
import { Shop, SITE } from '../ledger/support/shop';

let shop: Shop;
beforeEach(async () => void (shop = await Shop.open()));

const visit = (query) => ({
	...SITE,
	ledger: shop.ledger,
	stripe: shop.stripe,
	secretHeader: 'X',
	workflowUrl: '',
	query,
});

/** Sends the form that has this button, and gives the page that follows. */
async function press(page: string, button: string, fields = {}) {
	const form = page.split('<form').find((one) => one.includes(`>${button}</button>`));
	const [, token] = /name="token" value="([^"]+)"/.exec(form);
	const { headers, body } = await submitForm(visit({}), { token, ...fields });
	if (!headers.Location) return body;
	return show(Object.fromEntries(new URLSearchParams(headers.Location.split('?')[1])));
}

const show = async (query) => (await showConsole(visit(query))).body;
const lastSession = () => shop.simulator.account.sessions.all()[0];

test('the console makes links to sign up, to top up and to the statement', async () => {
	const fields = { customer: 'ada', plan: 'prepaid', amount: '10' };
	expect(await press(await show({ page: 'customers' }), 'Make a sign-up link', fields)).toContain(
		lastSession().url,
	);
	shop.simulator.completeCheckout(lastSession().id);
	await shop.run();
	await shop.spend(2.5);

	const page = await show({ page: 'customer', id: lastSession().customer });
	expect(page).toContain('<dt>Balance</dt><dd>$7.50</dd>');
	expect(await press(page, 'Make a top-up link', { amount: '5' })).toContain(lastSession().url);
	expect(lastSession().amount_total).toBe(500);
	expect(await press(page, 'Make a statement link')).toContain(
		`${SITE.routesUrl}/statement?token=`,
	);
});

test('the console asks before it makes a customer prepaid, and the check follows at once', async () => {
	await shop.subscribe();
	await shop.run();
	await shop.spend(2, { stripe_customer_id: 'cus_1', customer_ref: undefined });
	const who = { stripe_customer_id: 'cus_1' };
	const question = await press(await show({ page: 'customer', id: 'cus_1' }), 'Make prepaid');
	expect(question).toContain('<dt>Credit less unpaid usage</dt><dd>−$2.00</dd>');
	expect((await shop.check(who)).allowed).toBe(true);
	const page = await press(question, 'Make prepaid');
	expect((await shop.check(who)).reason).toBe('no_credit');
	await press(await press(page, 'Stop prepayment'), 'Stop prepayment');
	expect((await shop.check(who)).allowed).toBe(true);
});
