import type { INode, INodeParameters } from 'n8n-workflow';
import type { WorkflowJson } from '../workflows/builder';
import type { CredentialRef } from './api';

/** What a user changes after importing a workflow. */
export interface Edits {
	/** Values of the Settings node. */
	settings?: Record<string, unknown>;
	/** Parameters to replace, by node name. */
	parameters?: Record<string, object>;
	/** Credentials by type. Each node gets the one that it asks for. */
	credentials?: Record<string, CredentialRef>;
}

const WEBHOOK_CREDENTIALS: Record<string, string> = {
	headerAuth: 'httpHeaderAuth',
	basicAuth: 'httpBasicAuth',
};

function credentialTypeOf({ type, parameters }: INode): string | undefined {
	const { operation, authentication, genericAuthType, nodeCredentialType } = parameters;
	if (/\.(createMeterEvent|stripeUsageBilling(Trigger)?)$/.test(type))
		return 'stripeRestrictedKeyApi';
	if (type.endsWith('.exportStripeRateCard') && /plan|apply/.test(String(operation))) {
		return 'stripeRestrictedKeyApi';
	}
	if (type.endsWith('.webhook')) return WEBHOOK_CREDENTIALS[String(authentication)];
	if (type.endsWith('.httpRequest'))
		return (genericAuthType ?? nodeCredentialType) as string | undefined;
	if (type.endsWith('.lmChatOpenAi')) return 'openAiApi';
	return { postgres: 'postgres', slack: 'slackApi', n8n: 'n8nApi' }[
		type.replace('n8n-nodes-base.', '')
	];
}

function credentialTypesOf(node: INode): Array<string | undefined> {
	const savesPrices = node.parameters.operation === 'savePrices';
	return savesPrices
		? ['tokenBillingLedgerApi', 'stripeRestrictedKeyApi']
		: [...Object.keys(node.credentials ?? {}), credentialTypeOf(node)];
}

function withSettings(parameters: INodeParameters, settings: Record<string, unknown>) {
	const { assignments } = parameters.assignments as {
		assignments: Array<{ name: string; value: unknown }>;
	};
	for (const [name, value] of Object.entries(settings)) {
		const assignment = assignments.find((one) => one.name === name);
		if (!assignment) throw new Error(`The Settings node has no field ${name}`);
		assignment.value = value;
	}
}

export function edited(original: WorkflowJson, edits: Edits): WorkflowJson {
	const workflow = structuredClone(original);
	const named = (name: string) => {
		const node = workflow.nodes.find((one) => one.name === name);
		if (!node) throw new Error(`"${workflow.name}" has no node named ${name}`);
		return node;
	};
	if (edits.settings) withSettings(named('Settings').parameters, edits.settings);
	for (const [name, parameters] of Object.entries(edits.parameters ?? {})) {
		Object.assign(named(name).parameters, parameters);
	}
	for (const node of workflow.nodes) {
		for (const type of credentialTypesOf(node)) {
			const credential = type && edits.credentials?.[type];
			if (credential) node.credentials = { ...node.credentials, [type]: credential };
		}
	}
	return workflow;
}
