import type { Route } from './api/route';
import { paymentMethodRoutes } from './cards/payment-methods';
import { customerSearchRoutes } from './catalogue/customer-search';
import { customerRoutes } from './catalogue/customers';
import { priceRoutes } from './catalogue/prices';
import { productRoutes } from './catalogue/products';
import { creditGrantRoutes } from './invoicing/credit-grants';
import { invoiceItemRoutes } from './invoicing/invoice-item-routes';
import { invoiceRoutes } from './invoicing/invoice-routes';
import { oneOffRoutes } from './invoicing/one-off';
import { alertRoutes } from './metering/alerts';
import { meterEventRoutes } from './metering/meter-events';
import { meterRoutes } from './metering/meters';
import { summaryRoutes } from './metering/summaries';
import { checkoutRoutes } from './payments/checkout';
import { creditTransactionRoutes } from './payments/credit-transactions';
import { paymentRoutes } from './payments/intents';
import { reversalRoutes } from './payments/reversals';
import { taxRoutes } from './payments/tax';
import { cadenceRoutes } from './plans/cadences';
import { intentRoutes } from './plans/intents';
import { licenseFeeRoutes } from './plans/license-fees';
import { meteredItemRoutes } from './plans/metered-items';
import { planSubscriptionRoutes } from './plans/plan-subscriptions';
import { pricingPlanRoutes } from './plans/pricing-plans';
import { rateCardRoutes } from './plans/rate-cards';
import { serviceActionRoutes } from './plans/service-actions';
import { itemRoutes } from './subscriptions/item-routes';
import { subscriptionRoutes } from './subscriptions/subscription-routes';
import { testClockRoutes } from './test-clocks/test-clocks';
import { destinationRoutes } from './webhooks/destinations';
import { eventRoutes } from './webhooks/events';

/** The first match answers, so a fixed path comes before one with an id in its place. */
export const ROUTES: Route[] = [
	...meterEventRoutes,
	...meterRoutes,
	...summaryRoutes,
	...alertRoutes,
	...customerSearchRoutes,
	...customerRoutes,
	...paymentMethodRoutes,
	...testClockRoutes,
	...productRoutes,
	...priceRoutes,
	...subscriptionRoutes,
	...itemRoutes,
	...invoiceRoutes,
	...oneOffRoutes,
	...invoiceItemRoutes,
	...creditGrantRoutes,
	...creditTransactionRoutes,
	...checkoutRoutes,
	...paymentRoutes,
	...reversalRoutes,
	...taxRoutes,
	...meteredItemRoutes,
	...rateCardRoutes,
	...licenseFeeRoutes,
	...serviceActionRoutes,
	...pricingPlanRoutes,
	...intentRoutes,
	...cadenceRoutes,
	...planSubscriptionRoutes,
	...destinationRoutes,
	...eventRoutes,
];
