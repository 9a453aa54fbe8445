import type { NodeSpec } from './builder';

export const builtIn = (type: string, typeVersion: number, parameters: object = {}): NodeSpec => ({
	type: `n8n-nodes-base.${type}`,
	typeVersion,
	parameters,
});

export const ours = (type: string, parameters: object = {}, typeVersion = 1): NodeSpec => ({
	type: `n8n-nodes-token-billing.${type}`,
	typeVersion,
	parameters,
});

// With no id, n8n looks for a credential of that name, and these are the names that it gives new ones.
// Left empty, a node that needs both credentials would be given only the one that is made first.
const LEDGER = { tokenBillingLedgerApi: { id: null, name: 'Token Billing Ledger account' } };
const STRIPE = { stripeRestrictedKeyApi: { id: null, name: 'Stripe Restricted Key account' } };

export const withStripe = (spec: NodeSpec): NodeSpec => ({ ...spec, credentials: { ...spec.credentials, ...STRIPE } });

export const ledger = (resource: string, operation: string, parameters: object = {}): NodeSpec => ({
	...ours('tokenBillingLedger', { resource, operation, ...parameters }, 2),
	credentials: LEDGER,
});

export const ledgerTrigger = (): NodeSpec => ({ ...ours('tokenBillingLedgerTrigger'), credentials: LEDGER });

/** One made-up model, so that a workflow runs as it is imported. */
export const examplePrices = () =>
	ours(
		'computeTokenPrices',
		{
			source: 'manual',
			costs: { values: [{ model_id: 'example-model', provider: 'example', input: '0.16', output: '0.24' }] },
			globalMarkup: 2,
			options: {},
		},
		2,
	);

export const stopWith = (errorMessage: string) => builtIn('stopAndError', 1, { errorMessage });

/** Runs the node once, however many items reach it. */
export const once = (spec: NodeSpec): NodeSpec => ({ ...spec, executeOnce: true });

/** Runs the node once, and goes on even where it gives no item. */
export const step = (spec: NodeSpec): NodeSpec => ({ ...once(spec), alwaysOutputData: true });

/** An expression for a field of the one item that an earlier node gave. */
export const fieldOf = (node: string, field: string) => `={{ $('${node}').first().json.${field} }}`;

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
