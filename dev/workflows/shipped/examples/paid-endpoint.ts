import { Canvas } from '../../builder';
import { builtIn, fieldOf, ledger, settings, withStripe } from '../../nodes';

const customer = fieldOf('Request', 'body.user');
const amount = fieldOf('Settings', 'top_up');
const hold_id = '={{ $execution.id }}';

const request = builtIn('webhook', 2.1, {
	httpMethod: 'POST',
	path: 'ask',
	authentication: 'headerAuth',
	responseMode: 'responseNode',
	options: {},
});

const check = ledger('access', 'check', {
	customer,
	fields: {
		// A token is seldom shorter than a character of English, so this reserves enough.
		input_tokens: fieldOf('Request', 'body.prompt.length'),
		output_tokens: '={{ $json.max_tokens }}',
		hold_id,
	},
});

const callModel = builtIn('httpRequest', 4.2, {
	method: 'POST',
	url: '={{ $json.model_url }}',
	authentication: 'predefinedCredentialType',
	nodeCredentialType: 'openAiApi',
	sendBody: true,
	specifyBody: 'json',
	jsonBody:
		"={{ { model: $json.model, max_completion_tokens: $json.max_tokens, messages: [{ role: 'user', content: $('Request').first().json.body.prompt }] } }}",
	options: {},
});

const respond = (responseCode: number | string, body: string) =>
	builtIn('respondToWebhook', 1.4, { respondWith: 'json', responseBody: `={{ ${body} }}`, options: { responseCode } });

const isReason = (reason: string) => ({
	conditions: {
		options: { caseSensitive: true, leftValue: '', typeValidation: 'strict', version: 2 },
		combinator: 'and',
		conditions: [{ id: reason, leftValue: '={{ $json.reason }}', rightValue: reason, operator: { type: 'string', operation: 'equals' } }],
	},
	renameOutput: true,
	outputKey: reason,
});

const why = builtIn('switch', 3.2, {
	rules: { values: ['no_credit', 'no_subscription'].map(isReason) },
	options: { fallbackOutput: 'extra', renameFallbackOutput: 'other' },
});

const refuse = respond(
	"={{ $json.reason === 'unavailable' ? 503 : 402 }}",
	'{ error: $json.reason_text, reason: $json.reason, pay_url: $json.url }',
);

export const workflow = new Canvas('Paid AI endpoint', { saveDataSuccessExecution: 'none' })
	.row([0, 0.5], {
		Request: request,
		Settings: settings({ model: 'gpt-4o-mini', model_url: 'https://api.openai.com/v1/chat/completions', max_tokens: 1000, top_up: '10' }),
		'Check credit': withStripe(check),
	})
	.row([3.5, 0], {
		'Call model': callModel,
		'Record usage': { ...ledger('usage', 'record', { fields: { customer_ref: customer, hold_id } }), retryOnFail: true },
		Answer: respond(200, "{ answer: $('Call model').first().json.choices[0].message.content }"),
	})
	.add('Why?', [3.5, 2.65], why)
	.add('Top-up link', [4.5, 1.75], withStripe(ledger('payments', 'topUpLink', { customer, amount })))
	.add('Sign-up link', [4.5, 2.65], withStripe(ledger('payments', 'signUpLink', { customer, amount })))
	.add('Refuse', [5.75, 3.5], refuse)
	.connect('Check credit', 'Call model')
	.connect('Check credit', 'Why?', { output: 1 })
	.connect('Why?', 'Top-up link')
	.connect('Why?', 'Sign-up link', { output: 1 })
	.connect('Why?', 'Refuse', { output: 2 })
	.connect('Top-up link', 'Refuse')
	.connect('Sign-up link', 'Refuse')
	.note(
		'## Check before you spend\nPublish the hourly workflow first, with a price for the model in **Settings**. Then call this from your own server with `{"user": "ada", "prompt": "…"}`. Whoever has the header credential can name any user, so keep it out of browsers.',
		[0, 0.5],
		[2.25, 0.5],
		{ color: 4, textHeight: 160 },
	)
	.note('## Answer, and charge for it\nThe check has reserved the most that the call can cost. Recording the reply puts the real amount in its place.', [3.5, 0], [5.75, 0])
	.note('## Or refuse with a way to pay\nA new user gets a link to sign up, and one with no credit gets a link to top up.', [3.5, 1.75], [5.75, 3.5])
	.toJSON();
