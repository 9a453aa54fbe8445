import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { WorkflowJson } from './builder';

const DEFINITIONS = join(__dirname, 'shipped');

/** Such as `hourly-metering` or `postgres/usage-intake`. */
export const shippedNames = (): string[] =>
	readdirSync(DEFINITIONS, { recursive: true, encoding: 'utf8' })
		.filter((file) => file.endsWith('.ts'))
		.map((file) => file.replaceAll('\\', '/').replace(/\.ts$/, ''))
		.sort();

export const workflowPath = (name: string) => join(__dirname, '../../workflows', `${name}.json`);

export const readWorkflow = (name: string): WorkflowJson =>
	JSON.parse(readFileSync(workflowPath(name), 'utf8'));

/** The text of a workflow's file, made from the `workflow` that its definition exports. */
export function render(name: string): string {
	const { workflow } = createRequire(__filename)(join(DEFINITIONS, `${name}.ts`));
	return `${JSON.stringify(workflow, null, '\t')}\n`;
}
