import { check } from './access/check.operation';
import type { Resource } from './action';
import { listCustomers, refreshCustomers } from './customer/list.operation';
import { changePlan, setPrepaid, subscribe } from './customer/plan.operation';
import { mapName, markFree, setBudget } from './customer/settings.operation';
import { listHeld } from './held/listHeld.operation';
import { releaseHeld } from './held/releaseHeld.operation';
import { automaticTopUp } from './payments/automaticTopUp.operation';
import { completeCheckout } from './payments/completeCheckout.operation';
import { getStatement } from './payments/getStatement.operation';
import { signUpLink, statementLink, topUpLink } from './payments/links.operation';
import { getPrices } from './prices/getPrices.operation';
import { savePrices } from './prices/savePrices.operation';
import { dismissAlert, listAttention } from './report/attention.operation';
import { getMargins } from './report/getMargins.operation';
import { traceInvoice, traceRecord } from './report/trace.operation';
import { finishRun } from './run/finishRun.operation';
import { importPostgres } from './run/importPostgres.operation';
import { markAlertsSent } from './run/markAlertsSent.operation';
import { prepareBatch } from './run/prepareBatch.operation';
import { settle } from './run/settle.operation';
import { correctUsage, voidUsage } from './usage/amend.operation';
import { getUsage } from './usage/getUsage.operation';
import { record } from './usage/record.operation';

/** Version 2, in the order of the nodes panel. */
export const resources: Record<string, Resource> = {
	usage: { name: 'Usage', actions: { record, getUsage, voidUsage, correctUsage } },
	customer: {
		name: 'Customer',
		actions: {
			listCustomers,
			subscribe,
			changePlan,
			setPrepaid,
			mapName,
			setBudget,
			markFree,
			refreshCustomers,
		},
	},
	report: {
		name: 'Report',
		actions: { getMargins, listAttention, dismissAlert, traceRecord, traceInvoice },
	},
	access: { name: 'Access', actions: { check } },
	payments: {
		name: 'Payment',
		actions: {
			signUpLink,
			topUpLink,
			statementLink,
			getStatement,
			automaticTopUp,
			completeCheckout,
		},
	},
	held: { name: 'Held Usage', actions: { listHeld, releaseHeld } },
	prices: { name: 'Price', actions: { savePrices, getPrices } },
	run: {
		name: 'Billing Run',
		actions: { prepareBatch, settle, finishRun, markAlertsSent, importPostgres },
	},
};
