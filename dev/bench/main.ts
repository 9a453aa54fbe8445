// `npm run bench` runs every benchmark, and `npm run bench -- NAME…` those named.
import { cpus, totalmem } from 'node:os';
import { withProgress } from '../n8n/command';
import { packPackage } from '../n8n/package';
import { installRuntime } from '../n8n/runtime';
import { check } from './check';
import type { Benchmark } from './harness';
import { hourly, postgres } from './hourly';
import { posting } from './posting';
import { totalling } from './totalling';

const BENCHMARKS: Record<string, Benchmark> = { posting, totalling, hourly, postgres, check };

async function main(names: string[]) {
	await installRuntime();
	await packPackage();
	console.log(
		`${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`,
	);
	for (const name of names) {
		const benchmark = BENCHMARKS[name];
		if (!benchmark) throw new Error(`Choose among ${Object.keys(BENCHMARKS).join(', ')}.`);
		for (const { name: label, value, target } of await withProgress(
			`Measuring ${name}`,
			benchmark,
		)) {
			const verdict = target ? `  [${target.text}: ${target.holds ? 'holds' : 'MISSED'}]` : '';
			console.log(`${label.padEnd(52)}${value}${verdict}`);
			if (target && !target.holds) process.exitCode = 1;
		}
	}
}

void main(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS));
