import type { Route } from './api/route';
import { customerRoutes } from './catalogue/customers';
import { priceRoutes } from './catalogue/prices';
import { productRoutes } from './catalogue/products';
import { meterEventRoutes } from './metering/meter-events';
import { meterRoutes } from './metering/meters';
import { summaryRoutes } from './metering/summaries';

export const ROUTES: Route[] = [
	...meterEventRoutes,
	...meterRoutes,
	...summaryRoutes,
	...customerRoutes,
	...productRoutes,
	...priceRoutes,
];
