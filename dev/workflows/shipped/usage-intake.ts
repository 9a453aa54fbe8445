import { Canvas } from '../builder';
import { storeUsage } from '../ledger-nodes';
import { fieldOf, once, ours, respondWithJson, webhook } from '../nodes';

// A saved execution would keep the request, and with it any prompt text and the secret header.
export const workflow = new Canvas('Token billing: usage intake', {
	saveDataSuccessExecution: 'none',
	saveDataErrorExecution: 'none',
}).row([0, 0], {
	'Receive usage': webhook('POST', 'usage'),
	'Read usage': {
		...ours('aggregateTokenUsage', { operation: 'normalize' }),
		onError: 'continueRegularOutput',
		alwaysOutputData: true,
	},
});

const end = storeUsage(workflow, [2, 0], 'Read usage', 'Acknowledge');

workflow
	.add('Acknowledge', end, once(respondWithJson(fieldOf('Pack rows', 'reply'))))
	.note(
		'## Receive\nPick a **Header Auth** credential, then publish. POST one record, a list, or a provider\'s reply. Give each an `id`, so that sending it again is safe. Estimates, failed requests and other quantities are set in **Read usage**.',
		[0, 0],
		[1, 0],
		{ color: 4, textHeight: 208 },
	)
	.note(
		'## Store, then answer\nThe caller gets 200 only once everything is in `billing_inbox`. On any other answer it should send the same request again. What cannot be read is stored too, as held.',
		[2, -0.5],
		[6, 0],
	)
	.note(
		"## Switch off saved executions\nn8n's import drops this workflow's settings, and a saved execution holds the request, with any prompt text and the secret. Under **… > Settings**, set both **Save … production executions** to **Do not save**.",
		[0, 1.75],
		[6, 0.9],
		{ color: 3 },
	);
