import { isStripeCustomer } from '../../../ledger/books/directory';
import type { CustomerRow } from '../../../ledger/customers';
import { limitIn, LIMITS } from '../../../ledger/manage/settings';
import { textOf } from '../../../usage/path';
import { button, input } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { card, facts, fold, isolated } from '../../page/parts';
import { describeBudget } from '../budget';
import { form } from '../form';
import type { Visit } from '../visit';
import { amendFolds } from './amend-forms';
import type { Shown } from './shown';

function namesFold(visit: Visit, customer: string, names: string[]): Part {
	const listed = names.map(
		(name) =>
			markup`<div class="spread"><code>${isolated(name)}</code>${form(visit, 'unmapName', { customer, name }, button('Remove', 'quiet'))}</div>`,
	);
	return fold('Map a gateway name', [
		markup`<p>Usage that your gateway sends under such a name, in place of a Stripe ID, is billed to this customer.</p>`,
		listed,
		form(visit, 'mapName', { customer }, [
			input('Gateway name', 'name', { placeholder: 'e.g. acme-prod', isRequired: true }),
			button('Map the name'),
		]),
	]);
}

export function settingsCard(
	visit: Visit,
	{ customer, currency }: Shown,
	rows: CustomerRow[],
): Part {
	const names = [...new Set(rows.map((row) => textOf(row.customer_ref)).filter(Boolean))];
	const [monthly, daily, tokens] = LIMITS.map((column) => limitIn(rows, column).limit);
	const limits = { monthly_budget: monthly, daily_budget: daily, monthly_tokens: tokens };
	const isFree = rows.some((row) => row.free);
	const budget = fold('Set a budget', [
		markup`<p>You are alerted at 50, 80 and 100%, and the check denies calls beyond it. Usage that still arrives is billed.</p>`,
		form(visit, 'setBudget', { customer }, [
			input(`Monthly budget (${currency})`, 'monthly_budget', {
				type: 'decimal',
				placeholder: 'None',
				value: monthly?.toFixed(),
			}),
			input(`Daily budget (${currency})`, 'daily_budget', {
				type: 'decimal',
				placeholder: 'None',
				value: daily?.toFixed(),
			}),
			input('Monthly tokens', 'monthly_tokens', {
				type: 'number',
				placeholder: 'No limit',
				value: tokens?.toFixed(),
			}),
			button('Save the budget'),
		]),
	]);
	const free = fold(isFree ? 'Charge again' : 'Mark as free', [
		markup`<p>A free customer's usage counts as a cost in your margins, and goes on no invoice.</p>`,
		form(
			visit,
			'markFree',
			{ customer, free: String(!isFree) },
			button(isFree ? 'Charge again' : 'Mark as free'),
		),
	]);
	return card('Settings', [
		facts([
			['Gateway names', isolated(names.join(', ') || 'None')],
			['Budget', describeBudget(limits, currency) || 'None'],
		]),
		markup`<div class="folds">${isStripeCustomer(customer) && namesFold(visit, customer, names)}${budget}${free}${amendFolds(visit, customer)}</div>`,
	]);
}
