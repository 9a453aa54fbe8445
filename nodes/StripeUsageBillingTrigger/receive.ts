import type { IWebhookFunctions, IWebhookResponseData } from 'n8n-workflow';
import { describeEvent, type Notification } from '../../lib/billing/webhooks/describe-event';
import { signatureProblem } from '../../lib/billing/webhooks/signature';
import { topicOf } from '../../lib/billing/webhooks/topics';
import { connectToStripe } from '../shared/transport';
import { topicsOf } from './fields';
import { signingSecrets } from './setup';

const webhookResponse = { received: true };

export async function receive(context: IWebhookFunctions): Promise<IWebhookResponseData> {
	const { headers, rawBody } = context.getRequestObject();
	const call = { header: headers['stripe-signature'], body: rawBody };
	const problem = signatureProblem(call, signingSecrets(context), Date.now());
	if (problem) {
		context.getResponseObject().status(401).json({ error: problem });
		return { noWebhookResponse: true };
	}
	// From the bytes that were signed: n8n's parsed body also depends on headers, which are not.
	const event: Notification = JSON.parse(rawBody.toString());
	const topic = topicOf(event.type, topicsOf(context));
	// Stripe's pings and other events are acknowledged, or it would send them again for days.
	if (!topic) return { webhookResponse };
	const json = await describeEvent(event, topic, await connectToStripe(context));
	return { webhookResponse, workflowData: [[{ json }]] };
}
