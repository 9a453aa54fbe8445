// The frozen workflows of release 0.1 on Data Tables. Their PostgreSQL twins run in queue-mode.test.ts.
import { useStack } from '../support/stack';
import { billingWorkflows } from './billing';
import { shareStack } from './groups';
import { hourlyWorkflows } from './hourly';
import { priceWatchWorkflow } from './price-watch';
import { pricingWorkflow } from './pricing';
import { reportWorkflows } from './reports';
import { upgradeFromDataTables } from './upgrade';
import { usageWorkflows } from './usage';

shareStack(
	useStack({ simulator: { key: { preview: true } } }),
	{
		'the upgrade': upgradeFromDataTables,
		pricing: pricingWorkflow,
		'price watch': priceWatchWorkflow,
		'intake, hourly metering and held usage': hourlyWorkflows,
		'agents and other senders': usageWorkflows,
		'moves, reconciliation and credits': billingWorkflows,
		reports: reportWorkflows,
	},
	(name) => !name.includes('/postgres/'),
);
