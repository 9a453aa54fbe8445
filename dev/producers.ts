// Real SDKs and exporters, in a folder with a lockfile of its own so that the quick install lacks them.
import { join } from 'node:path';
import { run } from './n8n/command';
import { NODE } from './n8n/runtime';
import { npmInstall } from './npm-install';

const FOLDER = join(__dirname, 'producers');

/** Results that an application posts, and spans in each of two transports. */
export const PRODUCER_GROUPS = ['posted', 'json-batch', 'protobuf-single'] as const;

export const installProducers = (): Promise<void> =>
	npmInstall(['ci', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'], {
		cwd: FOLDER,
	});

interface Addresses {
	modelUrl: string;
	intakeUrl: string;
	intakeSecret: string;
}

/** The environment holds nothing else, so no key or tracing setting of the developer's is picked up. */
export const runProducers = (group: (typeof PRODUCER_GROUPS)[number], to: Addresses) =>
	run(NODE, ['produce.mjs', group], {
		cwd: FOLDER,
		env: {
			MODEL_URL: to.modelUrl,
			INTAKE_URL: to.intakeUrl,
			INTAKE_SECRET: to.intakeSecret,
			OTEL_EXPORTER_OTLP_ENDPOINT: to.intakeUrl,
			OTEL_EXPORTER_OTLP_HEADERS: `x-billing-secret=${to.intakeSecret}`,
		},
	});
