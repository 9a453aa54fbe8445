import { prepareBatch as prepare } from '../../../lib/ledger/run/prepare';
import { describeError } from '../../shared/errors';
import { toItems } from '../../shared/items';
import type { Action } from '../action';
import { runStep } from './run';

export const prepareBatch: Action = {
	name: 'Prepare Batch',
	action: 'Prepare a batch of events',
	description: 'Price the recorded usage, and give the next meter events to post',
	outputs: ['Events', 'Done'],
	usesStripe: true,
	fields: [],

	execute: (context) =>
		runStep(context, async (ledger, run) => {
			const events = await prepare(ledger, run);
			return events.length > 0 ? [toItems(events), []] : [[], toItems([{}])];
		}).catch((error) =>
			// As an item of Events, the error would go round the loop for ever.
			context.continueOnFail()
				? [[], toItems([{ error: describeError(error) }])]
				: Promise.reject(error),
		),
};
