// The cards of what needs attention: each thing, what it is worth, and what mends it.
import { groupBy } from '../../../collections';
import { sum } from '../../../decimal';
import { Accounts } from '../../../ledger/books/account-pages';
import {
	contactIn,
	type Directory,
	isStripeCustomer,
	nameIn,
} from '../../../ledger/books/directory';
import { PriceTables } from '../../../ledger/books/price-tables';
import { inspect } from '../../../ledger/books/transaction';
import { runningTab } from '../../../ledger/invoicing/standing';
import { count, someOf } from '../../../wording';
import type { Attention } from '../../attention/attention';
import { HELD } from '../../attention/held';
import type { Item } from '../../attention/item';
import { findInStripe } from '../../find-customers';
import { formatMoney } from '../../format';
import { link } from '../../page/controls';
import { type Markup, markup, type Part } from '../../page/markup';
import { badge, isolated } from '../../page/parts';
import { ago, customerLink } from '../frame';
import { suggestions } from '../pick-customer';
import type { Visit } from '../visit';
import { type Means, remediesFor } from './remedies';

/** In each currency, such as `$12.00 and €3.50`. */
export const totalWorth = (items: Item[]): string =>
	[
		...groupBy(
			items.filter((item) => item.amount && item.currency),
			(item) => item.currency!,
		),
	]
		.map(([currency, same]) => formatMoney(sum(same.map((item) => item.amount!)), currency))
		.join(' and ');

function subjectOf({ customer, held }: Item, directory: Directory): Part {
	if (held?.cause === 'no_price') return isolated(held.model);
	if (held?.cause === 'no_customer') return isolated(customer ?? 'No name given');
	return customer && customerLink(customer, nameIn(directory, customer));
}

/** The customer's name stands above it. */
function textOf({ text, customer = '' }: Item, directory: Directory): string {
	if (customer && text.startsWith(`${customer} has `))
		return `Has ${text.slice(customer.length + 5)}`;
	return isStripeCustomer(customer)
		? text.replace(customer, () => nameIn(directory, customer))
		: text;
}

function row(item: Item, means: Means, directory: Directory, sharedFix: string): Markup {
	const { held, amount, currency } = item;
	const subject = subjectOf(item, directory);
	const since = ago(item.sinceMs, means.visit.ledger.now());
	const names = held?.customers.map((one) => nameIn(directory, one)) ?? [];
	const whose = (held?.cause === 'no_price' || names.length > 1) &&
		names.length > 0 && [' of ', isolated(someOf(names))];
	const text = held
		? [
				link({ page: 'held', group: item.key }, count(held.records, 'record')),
				whose,
				`, first held ${since}`,
			]
		: isolated(textOf(item, directory));
	const hasOwnFix = held ? !held.isUsual : !sharedFix;
	const worth =
		amount && currency ? formatMoney(amount, currency) : held && markup`<small>Not priced</small>`;
	return markup`<li class="issue"><div>${subject ? markup`<b>${subject}</b><p>${text}</p>` : markup`<p class="lead">${text}</p>`}
		${hasOwnFix && item.fix && markup`<p>${isolated(item.fix)}</p>`}</div>
		<div class="worth">${worth}</div><div class="actions">${remediesFor(item, means)}</div></li>`;
}

async function readMeans(
	visit: Visit,
	{ book, directory }: Attention,
	shown: Item[],
): Promise<Means> {
	const has = (cause: string) => shown.some(({ held }) => held?.cause === cause);
	const means = {
		visit,
		isLive: book.tie?.isLive,
		isGone: (customer: string) => !!contactIn(directory, customer)?.isGone,
		isPriced: () => false,
		isSubscribed: () => false,
	};
	if (!has('no_price') && !has('no_subscription')) return means;
	return await inspect(visit.ledger, async (transaction) => {
		const accounts = has('no_subscription') ? await Accounts.open(transaction) : undefined;
		const tables = await PriceTables.open(transaction);
		return {
			...means,
			isPriced: (model: string) => !tables.isEmpty && !!tables.bookOf(tables.latest).match(model),
			isSubscribed: (customer: string) =>
				!!runningTab(accounts?.get(customer)?.tabs, transaction.now),
		};
	});
}

/** One card for each title, with up to `limit` of its items. */
export async function issueCards(visit: Visit, attention: Attention, items: Item[], limit: number) {
	const { directory } = attention;
	const groups = [...groupBy(items, (item) => item.title).values()];
	const shown = groups.flatMap((same) => same.slice(0, limit));
	const picksCustomer = shown.some(
		({ held, customer = '' }) =>
			held && (held.cause === 'no_customer' || contactIn(directory, customer)?.isGone),
	);
	const [means, found] = await Promise.all([
		readMeans(visit, attention, shown),
		picksCustomer && findInStripe(visit.stripe),
	]);
	const cards = groups.map((same) => {
		const [{ title, kind, held, fix, severity }] = same;
		const isShared = same.every((item) => item.fix === fix);
		const advice = (held && HELD[held.cause].advice) || (isShared && !held ? fix : '');
		const total =
			same.length > 1 &&
			[count(same.length, 'item'), kind !== 'limit' && totalWorth(same)].filter(Boolean).join(', ');
		const more =
			same.length > limit &&
			visit.query.only !== title &&
			link({ page: 'attention', only: title }, `Show all ${same.length}`);
		return markup`<section class="card stack issues ${severity}"><div class="spread">
			<h2>${title} ${severity === 'problem' && badge('Costs money', 'problem')}</h2><small>${total} ${more}</small></div>
			${advice && markup`<p>${advice}</p>`}
			<ul>${same.slice(0, limit).map((item) => row(item, means, directory, advice))}</ul></section>`;
	});
	return [cards, found && suggestions({ ...found.contacts, ...directory.contacts })];
}
