// `npm start`: an n8n that has been billing for some weeks, and stays open.
import { OWNER } from '../n8n/api';
import { Billing } from '../n8n/billing';
import { SECRET_HEADER, type Stack } from '../n8n/stack';
import type { Simulator } from '../simulator';
import { shippedNames } from '../workflows/files';
import { ours } from '../workflows/nodes';
import { CATALOGUE_MODELS } from './company';
import { copyLedger, liveThroughHistory } from './history';

/** The workflow keeps its schedule, and has the models that the history was billed by. */
export async function seedCompany(stack: Stack, simulator: Simulator): Promise<Billing> {
	const prices = { source: 'catalogue', catalogueModels: CATALOGUE_MODELS };
	const parameters = { 'Compute prices': prices, 'Every hour': {} };
	const billing = await Billing.publish(stack, { parameters });
	const rows = await billing.chain({ 'Compute prices': ours('computeTokenPrices', prices, 2) });
	const ledger = await liveThroughHistory(simulator, rows);
	await copyLedger(ledger, stack.store());
	return billing;
}

/** Imports the examples too, unpublished since some call outside, and waits for Ctrl+C. */
export async function keepOpen(stack: Stack): Promise<void> {
	for (const name of shippedNames()) if (name.startsWith('examples/')) await stack.import(name);
	const { url } = stack.n8n;
	console.log(`
Console       ${url}/webhook/token-billing/console   (any user name, ${stack.adminSecret})
Editor        ${url}   (${OWNER.email}, ${OWNER.password})
Usage intake  ${url}/webhook/token-billing/usage   (${SECRET_HEADER}: ${stack.secret})
Press Ctrl+C to stop. Nothing is kept.`);
	await new Promise(() => {});
}
