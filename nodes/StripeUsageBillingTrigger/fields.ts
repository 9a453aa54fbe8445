import type { IHookFunctions, INodeProperties, IWebhookFunctions } from 'n8n-workflow';
import type { Payload, Topic } from '../../lib/billing/webhooks/topics';

export const properties: INodeProperties[] = [
	{
		displayName: 'Trigger On',
		name: 'events',
		type: 'multiOptions',
		required: true,
		noDataExpression: true,
		default: ['meterError', 'invoicePaymentFailed'],
		options: [
			{ name: 'Invoice Paid', value: 'invoicePaid', description: 'A customer paid an invoice' },
			{
				name: 'Invoice Payment Failed',
				value: 'invoicePaymentFailed',
				description: 'An attempt to collect an invoice failed',
			},
			{
				name: 'Meter Error',
				value: 'meterError',
				description: 'Stripe accepted meter events and then dropped them',
			},
			{
				name: 'Usage Alert',
				value: 'usageAlert',
				description: 'A customer passed the threshold of an alert that you set up in Stripe',
			},
		],
	},
	{
		displayName: 'Setup',
		name: 'setup',
		type: 'options',
		noDataExpression: true,
		default: 'automatic',
		options: [
			{
				name: 'Automatic',
				value: 'automatic',
				description: 'Register in Stripe while listening. The key needs Webhook Endpoints: Write.',
			},
			{
				name: 'Manual',
				value: 'manual',
				description: 'Create the event destinations in Stripe and paste their signing secrets',
			},
		],
	},
	{
		displayName:
			'In Stripe, add event destinations with the webhook URL above. Meter errors need one with thin payloads, and the other events one with snapshot payloads. Pasted secrets are saved in the workflow, so clear them before you share it.',
		name: 'manualNotice',
		type: 'notice',
		default: '',
		displayOptions: { show: { setup: ['manual'] } },
	},
	{
		displayName: 'Thin Signing Secret',
		name: 'thinSecret',
		type: 'string',
		typeOptions: { password: true },
		required: true,
		default: '',
		placeholder: 'e.g. whsec_…',
		description:
			'Of the destination for v1.billing.meter.error_report_triggered and v1.billing.meter.no_meter_found',
		displayOptions: { show: { setup: ['manual'], events: ['meterError'] } },
	},
	{
		displayName: 'Snapshot Signing Secret',
		name: 'snapshotSecret',
		type: 'string',
		typeOptions: { password: true },
		required: true,
		default: '',
		placeholder: 'e.g. whsec_…',
		description:
			'Of the destination for invoice.paid, invoice.payment_failed and billing.alert.triggered',
		displayOptions: {
			show: { setup: ['manual'], events: ['invoicePaid', 'invoicePaymentFailed', 'usageAlert'] },
		},
	},
];

type Context = IHookFunctions | IWebhookFunctions;

export const topicsOf = (context: Context) => context.getNodeParameter('events', []) as Topic[];

export const isManual = (context: Context) => context.getNodeParameter('setup') === 'manual';

export const pastedSecret = (context: Context, payload: Payload): string =>
	String(context.getNodeParameter(`${payload}Secret`, '') ?? '').trim();
