import { nameIn } from '../../../ledger/books/directory';
import { PriceTables } from '../../../ledger/books/price-tables';
import { inspect } from '../../../ledger/books/transaction';
import { listHeld } from '../../../ledger/held';
import type { Attention } from '../../attention/attention';
import { formatMinute } from '../../calendar';
import { link } from '../../page/controls';
import { markup } from '../../page/markup';
import { card, isolated, table } from '../../page/parts';
import { tokenModelsOf } from '../../sample';
import { heading } from '../frame';
import { countsOf } from '../usage-tables';
import type { Page, Visit } from '../visit';
import { issueCards } from './issues';
import { priceAsForm } from './remedies';

const MAX_SHOWN = 50;
const MAX_INPUT_LENGTH = 2000;

/** What is in one group of held usage. */
export async function heldPage(visit: Visit, attention: Attention): Promise<Page> {
	const item = attention.items.find(({ key, held }) => held && key === visit.query.group);
	const back = link({ page: 'attention' }, 'See all that needs attention');
	if (!item) return { title: 'Held usage', body: heading('This usage is not held any more', back) };
	const [{ held }, tables, cards] = await Promise.all([
		listHeld(visit.ledger, { group: item.key }),
		inspect(visit.ledger, PriceTables.open),
		issueCards(visit, attention, [item], 1),
	]);
	const rows = held.flatMap((hold) =>
		(hold.usage ?? [])
			.slice(0, MAX_SHOWN)
			.map((usage) => [
				usage.id ? link({ page: 'trace', id: usage.id }, isolated(usage.id)) : 'No ID',
				formatMinute(Date.parse(usage.timestamp)),
				isolated(nameIn(attention.directory, hold.stripe_customer_id)),
				isolated(usage.model),
				countsOf(usage),
			]),
	);
	const others = held.slice(0, MAX_SHOWN).map(({ reason, unread, event, usage }) => {
		const data = JSON.stringify(unread ?? event, null, 2)?.slice(0, MAX_INPUT_LENGTH);
		return (
			!usage && markup`<p class="lead">${isolated(reason)}</p>${data && markup`<pre>${data}</pre>`}`
		);
	});
	const text = ['Record', 'Time', 'Customer', 'Model', 'Usage'];
	const body = [
		heading('Held usage', back),
		cards,
		item.held?.cause === 'no_price' &&
			card('Is it another name for a priced model?', [
				markup`<p>This covers only what is held. For future usage, give the model an alias in Compute prices.</p>
<p>Why it is held: ${isolated(item.fix)}</p>`,
				priceAsForm(item, visit, tokenModelsOf(tables)),
			]),
		card(
			'What is held',
			[
				rows.length > 0 && table({ caption: 'Held records', text, rows: rows.slice(0, MAX_SHOWN) }),
				others,
			],
			(item.held?.records ?? 0) > MAX_SHOWN && markup`<small>The first ${MAX_SHOWN}</small>`,
		),
	];
	return { title: 'Held usage', body };
}
