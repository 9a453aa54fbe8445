import { Canvas } from '../../builder';
import { builtIn, ledger, manualTrigger, schedule, withStripe } from '../../nodes';

const runQuery = builtIn('postgres', 2.6, {
	operation: 'executeQuery',
	query: '={{ $json.query }}',
	options: { queryReplacement: '={{ [$json.parameter] }}' },
});

export const workflow = new Canvas('Import a PostgreSQL ledger')
	.add('Import now', [0, 0], manualTrigger())
	.add('Every hour', [0, 1], schedule({ field: 'hours' }))
	.row([1, 0.5], { Import: withStripe(ledger('run', 'importPostgres')), 'Read old ledger': runQuery })
	.connect('Import now', 'Import')
	.connect('Every hour', 'Import')
	.connect('Read old ledger', 'Import')
	.note(
		"## Bring in a PostgreSQL ledger of release 0.1\nPick the old ledger's database in **Read old ledger**, and execute until **Import** says that it is complete. This stops the old hourly workflow for good, and is safe to repeat.\n\nPublish it only while an old intake or agent workflow still writes to that database.",
		[0, 0],
		[2.5, 1],
		{ color: 4, textHeight: 208 },
	)
	.toJSON();
