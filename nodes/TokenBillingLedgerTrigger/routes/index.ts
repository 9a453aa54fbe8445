import type { Route } from '../route';
import { check } from './check.route';
import { consoleForm, consolePage } from './console.route';
import { listHeld, releaseHeld } from './held.route';
import { paymentRoutes } from './payments.route';
import { run } from './run.route';
import { statementRoutes } from './statement.route';
import { usage } from './usage.route';

export const routes: Route[] = [
	usage,
	check,
	listHeld,
	releaseHeld,
	run,
	consolePage,
	consoleForm,
	...paymentRoutes,
	...statementRoutes,
];
