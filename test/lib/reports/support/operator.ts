import { runBilling } from '../../../../dev/demo/history';
import { showConsole } from '../../../../lib/reports/console/show';
import { submitForm } from '../../../../lib/reports/console/submit';
import { Business, flatPrices } from '../../ledger/support/business';

const unescape = (html) => html.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const textOf = (html) =>
	unescape(
		html
			.replace(/<style>.*?<\/style>/s, '')
			.replace(/<\/?(bdi|a|b)\b[^>]*>/g, '')
			.replace(/<[^>]*>/g, ' '),
	).replace(/\s+/g, ' ');
const queryOf = (href) => Object.fromEntries(new URLSearchParams(href));

/** A business whose owner uses the console, as a browser with no script would. */
export class Operator extends Business {
	secret = 'the-admin-secret-of-the-test';
	keyExpiresMs = undefined;
	/** Turn it off to see the page while a run has yet to finish. */
	runsAtOnce = true;
	reply;

	/** A cent for an input token of `small`, at a cost of half a cent. */
	static async start(options = {}, settings = {}) {
		const operator = new Operator(options);
		await operator.savePrices(flatPrices({ small: 10 }), settings);
		return operator;
	}

	get text() {
		return textOf(this.reply.body);
	}

	visit(query = {}) {
		const { ledger, stripe, secret, keyExpiresMs } = this;
		const urls = {
			routesUrl: 'https://n8n.example/webhook/b',
			workflowUrl: 'https://n8n.example/workflow/1',
		};
		return {
			ledger,
			stripe,
			secret,
			keyExpiresMs,
			secretHeader: 'X-Billing-Secret',
			...urls,
			query,
		};
	}

	/** A run with the checks of Finish Run. */
	bill() {
		return runBilling(this.ledger, this.stripe);
	}

	async open(query = '') {
		this.reply = await showConsole(this.visit(queryOf(query)));
		return this.text;
	}

	/** What the last form with this button would send. */
	formOf(label) {
		const forms = this.reply.body.match(/<form method="post".*?<\/form>/gs) ?? [];
		const form = forms.findLast((one) => unescape(one).includes(`>${label}</button>`));
		if (!form) throw new Error(`There is no button "${label}" on this page: ${this.text}`);
		const fields = form.matchAll(/name="(\w+)"(?: value=|><option value=)"([^"]*)"/g);
		return Object.fromEntries([...fields].map(([, name, value]) => [name, unescape(value)]));
	}

	async post(fields) {
		this.reply = await submitForm(this.visit(), fields);
		const { status, headers, startsRun } = this.reply;
		if (startsRun && this.runsAtOnce) await this.bill();
		return status === 303 ? await this.open(headers.Location) : this.text;
	}

	press(label, typed = {}) {
		return this.post({ ...this.formOf(label), ...typed });
	}

	addCustomer(id, name, more = {}) {
		this.simulator.addCustomer(id, { name, ...more });
	}

	/** In USD. */
	upcoming(customer = 'cus_1') {
		const { id } = this.simulator.account.subscriptions
			.all()
			.findLast((one) => one.customer === customer);
		return this.simulator.upcomingInvoice(id).total / 100;
	}
}

/** Acme, subscribed as cus_1 an hour ago. */
export async function withAcme(plan = {}, options = {}, settings = {}) {
	const operator = await Operator.start(options, settings);
	operator.addCustomer('cus_1', 'Acme');
	await operator.subscribe('cus_1', plan);
	operator.wait(3_600_000);
	await operator.bill();
	return operator;
}
