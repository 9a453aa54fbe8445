import type { IHookFunctions, IWebhookFunctions } from 'n8n-workflow';
import {
	isRegistered,
	register,
	type Registration,
	unregister,
} from '../../lib/billing/webhooks/destinations';
import { payloadsFor } from '../../lib/billing/webhooks/topics';
import { BillingError } from '../../lib/errors';
import { StripeError } from '../../lib/stripe/stripe-error';
import { connectToStripe } from '../shared/transport';
import { isManual, pastedSecret, topicsOf } from './fields';

/** By webhook URL, so that a test in the editor leaves the published workflow's destinations alone. */
type Store = { registrations?: Record<string, Registration[]> };

const storeOf = (context: IHookFunctions | IWebhookFunctions) =>
	context.getWorkflowStaticData('node') as Store;

const urlOf = (context: IHookFunctions) => String(context.getNodeWebhookUrl('default'));

export function signingSecrets(context: IWebhookFunctions): string[] {
	if (isManual(context)) {
		return payloadsFor(topicsOf(context)).map((payload) => pastedSecret(context, payload));
	}
	const registrations = Object.values(storeOf(context).registrations ?? {}).flat();
	return registrations.map(({ secret }) => secret);
}

function checkPastedSecrets(context: IHookFunctions): void {
	for (const payload of payloadsFor(topicsOf(context))) {
		if (/^whsec_\S+$/.test(pastedSecret(context, payload))) continue;
		throw new BillingError(
			`The signing secret for ${payload} events is empty, or does not start with whsec_`,
			'Open the event destination in Stripe, reveal its signing secret and paste it into the node.',
		);
	}
}

function offerManualSetup(error: unknown): never {
	if (!(error instanceof StripeError && error.status === 403)) throw error;
	// Activation shows only an error's title, so that carries the fix too.
	throw new BillingError(
		'The API key may not register event destinations. Give it the permission "Webhook Endpoints: Write", or set Setup to Manual and paste a signing secret',
		error.fix,
	);
}

export async function isSetUp(context: IHookFunctions): Promise<boolean> {
	if (isManual(context)) {
		checkPastedSecrets(context);
		return true;
	}
	const url = urlOf(context);
	const held = storeOf(context).registrations?.[url];
	if (!held) return false;
	const stripe = await connectToStripe(context);
	return await isRegistered(stripe, url, topicsOf(context), held).catch(offerManualSetup);
}

export async function setUp(context: IHookFunctions): Promise<void> {
	const url = urlOf(context);
	const stripe = await connectToStripe(context);
	const made = await register(stripe, url, topicsOf(context)).catch(offerManualSetup);
	const store = storeOf(context);
	store.registrations = { ...store.registrations, [url]: made };
}

/** False where Stripe refused. A revoked key must not stop the workflow from being unpublished. */
export async function tearDown(context: IHookFunctions): Promise<boolean> {
	const url = urlOf(context);
	const store = storeOf(context);
	const { [url]: held, ...others } = store.registrations ?? {};
	if (!held && isManual(context)) return true;
	try {
		await unregister(await connectToStripe(context), url);
	} catch (error) {
		context.logger.warn(`Event destinations were left in Stripe: ${(error as Error).message}`);
		return false;
	}
	store.registrations = others;
	return true;
}
