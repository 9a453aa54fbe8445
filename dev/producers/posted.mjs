// Results that an application posts to the intake as its library gave them.
/* global fetch */
import { createAnthropic } from '@ai-sdk/anthropic';
import { createOpenAI } from '@ai-sdk/openai';
import { ChatAnthropic } from '@langchain/anthropic';
import { ChatOpenAI } from '@langchain/openai';
import { OpenMeter } from '@openmeter/sdk';
import * as ai from 'ai';
import OpenAI from 'openai';
import {
	CLAUDE,
	GPT,
	INTAKE_SECRET,
	INTAKE_URL,
	MESSAGES,
	MODEL_URL,
	toolLoop,
} from './common.mjs';

const at = (apiKey) => ({ apiKey, baseURL: `${MODEL_URL}/v1` });

async function post(customer, result) {
	const response = await fetch(`${INTAKE_URL}?stripe_customer_id=${customer}`, {
		method: 'POST',
		headers: { 'content-type': 'application/json', 'x-billing-secret': INTAKE_SECRET },
		body: JSON.stringify(result),
	});
	if (!response.ok) throw new Error(`The intake answered ${response.status}`);
}

async function askThroughLangChain(customer, model) {
	await post(customer, await model.invoke(MESSAGES));
	const chunks = await Array.fromAsync(await model.stream(MESSAGES));
	await post(
		customer,
		chunks.reduce((sum, chunk) => sum.concat(chunk)),
	);
	await post(customer, await Array.fromAsync(await model.stream(MESSAGES)));
	let sent;
	const callbacks = [
		{ handleLLMEnd: (result) => (sent = post(customer, result)), awaitHandlers: true },
	];
	await model.invoke(MESSAGES, { callbacks });
	await sent;
}

export const POSTED = {
	async vercel(customer) {
		const model = createAnthropic(at(customer))(CLAUDE);
		await post(customer, await ai.generateText({ model, ...toolLoop(ai) }));
		const gpt = createOpenAI(at(customer)).chat(GPT);
		await post(customer, { steps: await ai.streamText({ model: gpt, messages: MESSAGES }).steps });
	},

	langChainOpenAi: (customer) =>
		askThroughLangChain(
			customer,
			new ChatOpenAI({ model: GPT, apiKey: customer, configuration: at(customer) }),
		),

	langChainAnthropic: (customer) =>
		askThroughLangChain(
			customer,
			new ChatAnthropic({ model: CLAUDE, apiKey: customer, anthropicApiUrl: MODEL_URL }),
		),

	async openMeter(customer) {
		const { completions } = new OpenAI(at(customer)).chat;
		const { id, model, usage } = await completions.create({ model: GPT, messages: MESSAGES });
		const { events } = new OpenMeter({ baseUrl: INTAKE_URL, apiKey: INTAKE_SECRET });
		await events.ingest({ id, type: 'prompt', subject: customer, data: { model, usage } });
	},
};
