import type { Resource } from './action';
import { listHeld } from './held/listHeld.operation';
import { releaseHeld } from './held/releaseHeld.operation';
import { getPrices } from './prices/getPrices.operation';
import { savePrices } from './prices/savePrices.operation';
import { finishRun } from './run/finishRun.operation';
import { markAlertsSent } from './run/markAlertsSent.operation';
import { prepareBatch } from './run/prepareBatch.operation';
import { settle } from './run/settle.operation';
import { correctUsage, voidUsage } from './usage/amend.operation';
import { getUsage } from './usage/getUsage.operation';
import { record } from './usage/record.operation';

/** Version 2, in the order of the nodes panel. */
export const resources: Record<string, Resource> = {
	usage: { name: 'Usage', actions: { record, getUsage, voidUsage, correctUsage } },
	held: { name: 'Held Usage', actions: { listHeld, releaseHeld } },
	prices: { name: 'Price', actions: { savePrices, getPrices } },
	run: { name: 'Billing Run', actions: { prepareBatch, settle, finishRun, markAlertsSent } },
};
