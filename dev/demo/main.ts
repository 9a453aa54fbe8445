import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { withProgress } from '../n8n/command';
import { packPackage } from '../n8n/package';
import { installRuntime } from '../n8n/runtime';
import { Stack } from '../n8n/stack';
import { startSimulator } from '../simulator';
import { runMainJob } from './main-job';
import { keepOpen, seedCompany } from './open';
import { report } from './report';
import { readUsageFile, SAMPLE_FILE } from './usage-file';

const OWN_FILE_NOTE =
	'Your models have example costs, and older usage is billed at the present time.\n';

async function main() {
	const { values, positionals } = parseArgs({
		options: { 'keep-open': { type: 'boolean' } },
		allowPositionals: true,
	});
	const [ownFile] = positionals;
	// npm runs a script in the package's folder, and INIT_CWD is where the user typed the command.
	const file = await readUsageFile(
		ownFile ? resolve(process.env.INIT_CWD ?? '.', ownFile) : SAMPLE_FILE,
	);
	await installRuntime();
	await withProgress('Building and packing the package', packPackage);

	const simulator = await startSimulator();
	const stack = await withProgress('Starting n8n and the Stripe simulator', () =>
		Stack.start(simulator.credential()),
	);
	try {
		if (values['keep-open'] && !ownFile) {
			await withProgress('Billing seven weeks of a made-up business', () =>
				seedCompany(stack, simulator),
			);
			return await keepOpen(stack);
		}
		const job = await withProgress('Pricing, subscribing, sending usage and billing twice', () =>
			runMainJob(stack, simulator, file, { ownFile: ownFile !== undefined }),
		);
		const { text, faults } = report(job, file);
		console.log(`\n${ownFile ? OWN_FILE_NOTE : ''}${text}\n`);
		console.log(faults.join('\n') || 'The simulated Stripe account invoices exactly what is due.');
		process.exitCode = faults.length > 0 ? 1 : 0;
		if (values['keep-open']) await keepOpen(stack);
	} finally {
		await stack.n8n.stop();
		await simulator.stop();
	}
}

main().catch((error: Error) => {
	console.error(`\nThe demo stopped: ${error.message}`);
	process.exit(1);
});
