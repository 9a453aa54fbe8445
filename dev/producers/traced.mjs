// Calls that reach the intake as spans. Each uses its customer's ID as its API key, by which the
// model server keeps its own account.
import { createAnthropic } from '@ai-sdk/anthropic';
import { createOpenAI } from '@ai-sdk/openai';
import { OpenTelemetry } from '@ai-sdk/otel';
import * as anthropicSdk from '@anthropic-ai/sdk';
import { OpenAIInstrumentation } from '@arizeai/openinference-instrumentation-openai';
import { AnthropicInstrumentation } from '@traceloop/instrumentation-anthropic';
import * as ai from 'ai';
import * as ai6 from 'ai-6';
import { createAnthropic as createAnthropic6 } from 'ai-6-anthropic';
import OpenAI from 'openai';
import { CLAUDE, GPT, MESSAGES, MODEL_URL, toolLoop } from './common.mjs';
import { forCustomer } from './tracing.mjs';

const at = (apiKey) => ({ apiKey, baseURL: `${MODEL_URL}/v1` });
const traced = () => ({ telemetry: { integrations: [new OpenTelemetry()] } });

async function askClaudeTwice(apiKey) {
	const { messages } = new anthropicSdk.Anthropic({ apiKey, baseURL: MODEL_URL });
	const request = { model: CLAUDE, max_tokens: 100, messages: MESSAGES };
	await messages.create(request);
	await Array.fromAsync(await messages.create({ ...request, stream: true }));
}

/** An instrumentation stays on once it is, so those come last. */
export const TRACED = {
	vercel7: (customer) =>
		forCustomer(customer, async () => {
			const openai = createOpenAI(at(customer));
			const model = createAnthropic(at(customer))(CLAUDE);
			await ai.generateText({ model, ...toolLoop(ai), ...traced() });
			await ai.streamText({ model: openai.chat(GPT), messages: MESSAGES, ...traced() }).text;
			await ai.embed({
				model: openai.embedding('text-embedding-3-small'),
				value: 'a',
				...traced(),
			});
		}),

	async vercel6(customer) {
		const model = createAnthropic6(at(customer))(CLAUDE);
		const experimental_telemetry = { isEnabled: true, metadata: { stripe_customer_id: customer } };
		await ai6.generateText({ model, ...toolLoop(ai6), experimental_telemetry });
		await ai6.streamText({ model, messages: MESSAGES, experimental_telemetry }).text;
	},

	anthropicSdk: (customer) => forCustomer(customer, () => askClaudeTwice(customer)),

	// The SDK has spans of its own, so each of these calls is recorded twice.
	traceloop(customer) {
		new AnthropicInstrumentation().manuallyInstrument(anthropicSdk);
		return forCustomer(customer, () => askClaudeTwice(customer));
	},

	openInference(customer) {
		new OpenAIInstrumentation().manuallyInstrument(OpenAI);
		const { completions } = new OpenAI(at(customer)).chat;
		return forCustomer(customer, async () => {
			await completions.create({ model: GPT, messages: MESSAGES });
			await completions.create({ model: GPT, messages: MESSAGES });
		});
	},
};
