import type { INodeProperties } from 'n8n-workflow';
import { inVersion } from '../shared/versions';

const usageOperation: INodeProperties = {
	displayName: 'Operation',
	name: 'operation',
	type: 'options',
	noDataExpression: true,
	displayOptions: { show: { resource: ['usage'] } },
	default: 'getSummaries',
	options: [
		{
			name: 'Cancel Event',
			value: 'cancelEvent',
			action: 'Cancel a meter event',
			description: 'Take back a wrong event of the last 24 hours',
		},
		{
			name: 'Get Summaries',
			value: 'getSummaries',
			action: 'Get usage summaries',
			description: 'Read what Stripe has counted for a customer on a meter',
		},
	],
};

/** It reads the tables of release 0.1. The ledger now audits by itself. */
const reconcileOption = {
	name: 'Reconcile',
	value: 'reconcile',
	action: 'Reconcile usage',
	description: "Compare the ledger with Stripe's summaries, and decide events in doubt",
};

/** Resource, and the Operation list of each. */
export const actionFields: INodeProperties[] = [
	{
		displayName: 'Resource',
		name: 'resource',
		type: 'options',
		noDataExpression: true,
		default: 'subscription',
		options: [
			{ name: 'Account', value: 'account' },
			{ name: 'Credit', value: 'credit' },
			{ name: 'Invoice', value: 'invoice' },
			{ name: 'Subscription', value: 'subscription' },
			{ name: 'Usage', value: 'usage' },
		],
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		displayOptions: { show: { resource: ['account'] } },
		default: 'checkGoLive',
		options: [
			{
				name: 'Go-Live Check',
				value: 'checkGoLive',
				action: 'Check that billing is ready to go live',
				description:
					'Check the key, meters, prices and subscriptions, and say how to fix each fault',
			},
		],
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		displayOptions: { show: { resource: ['credit'] } },
		default: 'grantMonthly',
		options: [
			{
				name: 'Grant Monthly',
				value: 'grantMonthly',
				action: 'Grant monthly free credit',
				description: "Grant free credit once for a subscription's current period",
			},
			{
				name: 'Set on Pricing Plan',
				value: 'setOnPlan',
				action: 'Set the monthly credit of the pricing plan',
				description:
					'Let Stripe grant free credit to every subscriber. Needs the Pricing Plans preview.',
			},
		],
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		displayOptions: { show: { resource: ['invoice'] } },
		default: 'preview',
		options: [
			{
				name: 'Preview',
				value: 'preview',
				action: 'Preview the upcoming invoice',
				description: "Show Stripe's upcoming invoice beside the one that the price table predicts",
			},
		],
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		displayOptions: { show: { resource: ['subscription'] } },
		default: 'subscribe',
		options: [
			{
				name: 'Get Many',
				value: 'getAll',
				action: 'Get many subscriptions',
				description: 'List the subscriptions that bill usage, with their current period',
			},
			{
				name: 'Move to Current Prices',
				value: 'move',
				action: 'Move a subscription to current prices',
				description:
					'Replace changed prices and add new ones, where Token Billing Ledger does not do it',
			},
			{
				name: 'Subscribe',
				value: 'subscribe',
				action: 'Subscribe a customer',
				description: 'Put a customer on a plan with the exported prices',
			},
		],
	},
	inVersion(1, {
		...usageOperation,
		options: [...(usageOperation.options ?? []), reconcileOption],
	}),
	inVersion(2, usageOperation),
];
