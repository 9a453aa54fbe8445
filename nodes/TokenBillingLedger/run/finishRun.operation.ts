import { finishRun as finish } from '../../../lib/ledger/run/finish';
import { readLedgerCredential } from '../../../lib/ledger/store/credential';
import { runChecks, withNames } from '../../../lib/reports/alerts/checks';
import { toItems } from '../../shared/items';
import { LEDGER_CREDENTIAL } from '../../shared/store';
import type { Action } from '../action';
import { answerCaller, runStep } from './run';

export const finishRun: Action = {
	name: 'Finish Run',
	action: 'Finish a billing run',
	description: 'Make closing invoices and credit, and give a summary, new alerts and any problem',
	outputs: ['Summary', 'Alerts', 'Problem'],
	usesStripe: true,
	fields: [],

	execute: (context) =>
		runStep(context, async (ledger, run) => {
			const { keyExpiresAt } = readLedgerCredential(
				await context.getCredentials(LEDGER_CREDENTIAL),
			);
			const checks = await runChecks(ledger, { stripe: run.stripe, keyExpiresMs: keyExpiresAt });
			const { summary, alerts } = await finish(ledger, run, checks);
			answerCaller(context, 200, summary);
			const { problems } = summary;
			const problem = summary.ok ? [] : [{ text: problems.join('\n'), problems }];
			return [toItems([summary]), toItems(await withNames(ledger, alerts)), toItems(problem)];
		}),
};
