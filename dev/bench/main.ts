// `npm run bench` runs every benchmark, and `npm run bench -- NAME…` those named.
import { cpus, totalmem } from 'node:os';
import { withProgress } from '../n8n/command';
import { packPackage } from '../n8n/package';
import { installRuntime } from '../n8n/runtime';
import { check } from './check';
import { consolePages } from './console';
import type { Benchmark, Figure } from './harness';
import { hourly, million } from './hourly';
import { intake } from './intake';
import { posting } from './posting';
import { queue } from './queue';
import { space } from './space';
import { totalling } from './totalling';

const BENCHMARKS: Record<string, Benchmark> = {
	intake,
	hourly,
	million,
	queue,
	space,
	posting,
	totalling,
	check,
	console: consolePages,
};

/** In Markdown, as docs/performance.md has it. */
function tableOf(figures: Figure[]): string {
	const isCompared = figures.some(({ baseline }) => baseline);
	const line = (name: string, baseline: string, ...cells: string[]) =>
		`| ${[name, ...(isCompared ? [baseline] : []), ...cells].join(' | ')} |`;
	return [
		line('Figure', 'Release 0.1', isCompared ? 'Now' : 'Measured', 'Target'),
		line('---', '---', '---', '---'),
		...figures.map(({ name, baseline = '', value, target }) =>
			line(
				name.trim(),
				baseline,
				value,
				target ? `${target.text}: ${target.holds ? 'met' : 'MISSED'}` : '',
			),
		),
	].join('\n');
}

async function main(names: string[]) {
	await installRuntime();
	await packPackage();
	console.log(
		`${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`,
	);
	for (const name of names) {
		const benchmark = BENCHMARKS[name];
		if (!benchmark) throw new Error(`Choose among ${Object.keys(BENCHMARKS).join(', ')}.`);
		const figures = await withProgress(`Measuring ${name}`, benchmark);
		console.log(`\n${tableOf(figures)}\n`);
		if (figures.some(({ target }) => target && !target.holds)) process.exitCode = 1;
	}
}

void main(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS));
