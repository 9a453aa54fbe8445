import type { NodeSpec } from './builder';

export const builtIn = (type: string, typeVersion: number, parameters: object = {}): NodeSpec => ({
	type: `n8n-nodes-base.${type}`,
	typeVersion,
	parameters,
});

export const ours = (type: string, parameters: object = {}): NodeSpec => ({
	type: `n8n-nodes-token-billing.${type}`,
	typeVersion: 1,
	parameters,
});

/** Runs the node once, however many items reach it. */
export const once = (spec: NodeSpec): NodeSpec => ({ ...spec, executeOnce: true });

/** Runs the node once, and goes on even where it gives no item. */
export const step = (spec: NodeSpec): NodeSpec => ({ ...once(spec), alwaysOutputData: true });

/** An expression for a field of the one item that an earlier node gave. */
export const fieldOf = (node: string, field: string) => `={{ $('${node}').first().json.${field} }}`;

export const listSubscriptions = () =>
	ours('stripeUsageBilling', { resource: 'subscription', operation: 'getAll', returnAll: true });

export const manualTrigger = () => builtIn('manualTrigger', 1);

export const schedule = (rule: object) => builtIn('scheduleTrigger', 1.2, { rule: { interval: [rule] } });

/** A workflow's one Settings node. */
export const settings = (values: Record<string, string | number | boolean>) =>
	builtIn('set', 3.4, {
		assignments: {
			assignments: Object.entries(values).map(([name, value]) => ({ id: name, name, value, type: typeof value })),
		},
		options: {},
	});

/** A webhook that needs a secret header, and is answered by a Respond to Webhook node. */
export const webhook = (httpMethod: string, path: string, extra: object = {}) =>
	builtIn('webhook', 2, {
		httpMethod,
		path: `token-billing/${path}`,
		authentication: 'headerAuth',
		responseMode: 'responseNode',
		options: {},
		...extra,
	});

export const respondWithJson = (responseBody: string, options: object = {}) =>
	builtIn('respondToWebhook', 1.1, { respondWith: 'json', responseBody, options });

export const ifTrue = (expression: string) =>
	builtIn('if', 2.2, {
		conditions: {
			options: { caseSensitive: true, leftValue: '', typeValidation: 'strict', version: 2 },
			combinator: 'and',
			conditions: [
				{
					id: 'condition',
					leftValue: expression,
					rightValue: '',
					operator: { type: 'boolean', operation: 'true', singleValue: true },
				},
			],
		},
		options: {},
	});
