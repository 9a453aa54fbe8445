import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { WorkflowJson } from './builder';

const DEFINITIONS = join(__dirname, 'shipped');
const SHIPPED = join(__dirname, '../../workflows');
const RELEASED = join(__dirname, '../../test/released');

const namesIn = (folder: string, extension: string): string[] =>
	(existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
		.filter((file) => file.endsWith(extension))
		.map((file) => file.replaceAll('\\', '/').slice(0, -extension.length))
		.sort();

/** Such as `hourly-metering` or `examples/price-watch`. */
export const shippedNames = (): string[] => namesIn(DEFINITIONS, '.ts');

/** The frozen workflows of earlier releases, such as `0.1/postgres/usage-intake`. */
export const releasedNames = (): string[] => namesIn(RELEASED, '.json').filter(isReleased);

const isReleased = (name: string) => /^\d+\.\d+\//.test(name);

export const workflowPath = (name: string) =>
	join(isReleased(name) ? RELEASED : SHIPPED, `${name}.json`);

export const readWorkflow = (name: string): WorkflowJson =>
	JSON.parse(readFileSync(workflowPath(name), 'utf8'));

/** The text of a workflow's file, made from the `workflow` that its definition exports. */
export function render(name: string): string {
	const { workflow } = createRequire(__filename)(join(DEFINITIONS, `${name}.ts`));
	return `${JSON.stringify(workflow, null, '\t')}\n`;
}
