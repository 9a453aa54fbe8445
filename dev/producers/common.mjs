import { z } from 'zod';

export const { MODEL_URL, INTAKE_URL, INTAKE_SECRET } = process.env;

export const GPT = 'gpt-4o';
export const CLAUDE = 'claude-sonnet-4-6';
export const MESSAGES = [{ role: 'user', content: 'What is the secret of hunter2?' }];

/** Options for the Vercel AI SDK that make two model calls, with a tool between them. */
export const toolLoop = ({ stepCountIs, tool }) => ({
	messages: MESSAGES,
	stopWhen: stepCountIs(2),
	tools: { look: tool({ inputSchema: z.object({}), execute: async () => 'nothing' }) },
});
