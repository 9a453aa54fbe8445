import { INBOX } from '../../../lib/ledger/tables';
import { Canvas } from '../builder';
import { createTable, getRows, updateRows } from '../data-tables';
import { IS_HELD, ledger } from '../ledger-nodes';
import { builtIn, fieldOf, once, respondWithJson, webhook } from '../nodes';

const readHeld = () => getRows(INBOX, ...IS_HELD);
const refuse = () => once(respondWithJson('={{ { error: $json.error } }}', { responseCode: 400 }));
const own = (field: string) => `={{ $json.${field} }}`;

export const workflow = new Canvas('Token billing: held usage')
	.row([0, 0], {
		'Ask for the list': webhook('GET', 'held'),
		'Create inbox table': createTable(INBOX),
		'Read held usage': readHeld(),
		'List held': {
			...ledger('listHeld', { request: fieldOf('Ask for the list', 'query') }),
			onError: 'continueErrorOutput',
		},
	})
	.add('Refuse the filter', [4, 0.5], refuse())
	.add('Answer with the list', [4, -0.3], builtIn('respondToWebhook', 1.1, { options: {} }))
	.connect('List held', 'Answer with the list')
	.connect('List held', 'Refuse the filter', { output: 1 })
	.note(
		'## List\n`GET /webhook/token-billing/held` shows what is not billed, and why. Narrow it with `?cause=no_price`. Pick a **Header Auth** credential in both webhooks, then publish.',
		[0, -0.3], [5, 0.5], { color: 4 },
	)

	.row([0, 2.6], {
		'Ask for a release': webhook('POST', 'held/release'),
		'Create inbox table if new': createTable(INBOX),
		'Read rows to choose from': readHeld(),
		'Choose rows': {
			...ledger('releaseHeld', { request: fieldOf('Ask for a release', 'body') }),
			onError: 'continueErrorOutput',
		},
	})
	.add('Release', [4, 2.1], {
		...updateRows(
			INBOX,
			{ state: 'open', decision: own('decision'), stripe_customer_id: own('stripe_customer_id'), model: own('model') },
			['key', 'eq', own('key')],
			...IS_HELD,
		),
		alwaysOutputData: true,
	})
	.add(
		'Answer with the count',
		[5, 2.6],
		once(respondWithJson("={{ { released: $('Choose rows').all(0).length } }}")),
	)
	.add(
		'Refuse the request',
		[4, 3.35],
		refuse(),
	)
	.chain('Choose rows', 'Release', 'Answer with the count')
	.connect('Choose rows', 'Answer with the count', { output: 1 })
	.connect('Choose rows', 'Refuse the request', { output: 2 })
	.note(
		'## Release\n`POST /webhook/token-billing/held/release` with, say, `{"cause": "too_old", "decision": "bill_now"}` hands those rows to the next hourly run.',
		[0, 2.1],
		[5, 3.35],
	);
