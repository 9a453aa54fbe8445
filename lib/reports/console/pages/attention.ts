import { sum } from '../../../decimal';
import { readMonths } from '../../../ledger/books/months';
import { inspect } from '../../../ledger/books/transaction';
import { groupBy } from '../../../collections';
import { exactMarginPct } from '../../../pricing/margin';
import { count } from '../../../wording';
import type { Attention } from '../../attention/attention';
import type { Item } from '../../attention/item';
import { readWaiting, type Waiting } from '../../attention/waiting';
import { formatTime } from '../../calendar';
import { formatMoney, formatPercent } from '../../format';
import { button } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { fold, isolated, type Tile, tiles } from '../../page/parts';
import { form } from '../form';
import { heading } from '../frame';
import type { Page, Visit } from '../visit';
import { issueCards, totalWorth } from './issues';

const ITEMS_PER_CARD = 4;
const MAX_ITEMS = 500;

async function monthTiles({ ledger }: Visit, currency: string): Promise<Tile[]> {
	const now = ledger.now();
	const [month] = await inspect(ledger, (transaction) =>
		readMonths(transaction, { fromMs: now, toMs: now }),
	);
	const days = groupBy(month?.days ?? [], (day) => day.currency).get(currency) ?? [];
	const revenue = sum(days.map(({ amount }) => amount));
	const margin = revenue.minus(sum(days.map(({ cost }) => cost)));
	const name = formatTime(now, 'LLLL');
	const customers = new Set(month?.customers.map(({ customer }) => customer));
	return [
		{
			name: `${name} revenue`,
			value: formatMoney(revenue, currency),
			note: `Usage of ${count(customers.size, 'customer')}`,
		},
		{
			name: `${name} margin`,
			value: formatMoney(margin, currency),
			note: !revenue.isZero() && `${formatPercent(exactMarginPct(margin, revenue))} of revenue`,
			isLoss: margin.lt(0),
		},
	];
}

function unbilledTiles(items: Item[], waiting: Waiting, currency: string): Tile[] {
	const held = items.filter((item) => item.held);
	const recordsIn = (some: Item[]) =>
		some.reduce((total, item) => total + (item.held?.records ?? 0), 0);
	const unpriced = recordsIn(held.filter(({ amount }) => !amount));
	return [
		{
			name: 'Held',
			value: totalWorth(held) || formatMoney('0', currency),
			note:
				count(recordsIn(held), 'record') +
				(unpriced > 0 ? `, ${unpriced.toLocaleString('en-US')} not priced` : ''),
		},
		{
			name: 'For the next run',
			value: formatMoney(waiting.amount, currency) + (waiting.isAll ? '' : '+'),
			note: (waiting.isAll ? '' : 'At least ') + count(waiting.records, 'record'),
		},
	];
}

const dismissedFold = (visit: Visit, items: Item[]): Part =>
	items.length > 0 &&
	fold(
		`${count(items.length, 'alert')} dismissed`,
		items
			.slice(0, 50)
			.map(
				({ key, text }) =>
					markup`<div class="spread"><small>${isolated(text)}</small>${form(visit, 'dismiss', { key, undo: 'true' }, button('Show again', 'quiet'))}</div>`,
			),
	);

const ALL_CLEAR = markup`<section class="card clear empty"><h2>Nothing needs attention</h2>
	<p>No usage is held, and no alert is open.</p></section>`;

export async function attentionPage(visit: Visit, attention: Attention): Promise<Page> {
	const { only } = visit.query;
	const waiting = await readWaiting(visit.ledger);
	const { currency } = waiting;
	const items = attention.items
		.filter(({ title }) => !only || title === only)
		.map((item) =>
			item.kind === 'missed_run' ? { ...item, amount: waiting.amount.toFixed(), currency } : item,
		);
	const [cards, month] = await Promise.all([
		issueCards(visit, attention, items, only ? MAX_ITEMS : ITEMS_PER_CARD),
		currency && !only ? monthTiles(visit, currency) : undefined,
	]);
	const body = [
		heading(
			'Needs attention',
			items.length > MAX_ITEMS && !!only && `These are the ${MAX_ITEMS} that are worth most.`,
		),
		month && currency && tiles([...month, ...unbilledTiles(items, waiting, currency)]),
		items.length > 0 ? cards : ALL_CLEAR,
		dismissedFold(visit, attention.dismissed),
	];
	return { title: 'Needs attention', body };
}
