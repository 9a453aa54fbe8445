import { needsStripe } from '../../../lib/ledger/takeover/account';
import { importFromPostgres } from '../../../lib/ledger/takeover/postgres';
import { describeError } from '../../shared/errors';
import { toItems } from '../../shared/items';
import type { Action } from '../action';
import { runStep } from './run';

/** n8n keeps every answer of an execution in memory, and one can be 2 MB. */
const QUERIES_PER_EXECUTION = 100;

const COMPLETE = 'The ledger is imported. Publish the hourly workflow.';
const INCOMPLETE = 'The ledger is large. Execute this workflow again, and it goes on from here.';

export const importPostgres: Action = {
	name: 'Import PostgreSQL Ledger',
	action: 'Import a ledger from PostgreSQL',
	description: 'Take over a ledger of release 0.1, through a Postgres node that runs its queries',
	outputs: ['Query', 'Done'],
	usesStripe: true,
	fields: [],

	execute: (context) =>
		runStep(context, async (ledger, { stripe }) => {
			if (!stripe) throw needsStripe();
			const mayGoOn = context.getWorkflowDataProxy(0).$runIndex < QUERIES_PER_EXECUTION;
			const item = context.getInputData()[0]?.json ?? {};
			const step = await importFromPostgres(ledger, stripe, item, mayGoOn);
			if ('query' in step) return [toItems([step]), []];
			return [[], toItems([{ ...step, message: step.complete ? COMPLETE : INCOMPLETE }])];
		}).catch((error) =>
			// As an item of Query, the error would go round the loop for ever.
			context.continueOnFail()
				? [[], toItems([{ complete: false, error: describeError(error) }])]
				: Promise.reject(error),
		),
};
