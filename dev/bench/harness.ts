import { readFileSync } from 'node:fs';
import type { N8n } from '../n8n/instance';
import { Canvas, type NodeSpec } from '../workflows/builder';
import { builtIn, manualTrigger } from '../workflows/nodes';

export const LATENCY_MS = 50;

const LONGEST_RUN_MS = 15 * 60_000;

/** One line of the report. A line with a target says whether the target holds. */
export interface Figure {
	name: string;
	/** The same figure for the frozen workflows of release 0.1. */
	baseline?: string;
	value: string;
	target?: { text: string; holds: boolean };
}

/** A benchmark starts and stops what it needs. */
export type Benchmark = () => Promise<Figure[]>;

export const median = (values: number[]): number =>
	[...values].sort((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;

export const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;

/** The most memory that a process has held since it started. Linux only. */
export function peakMegabytes(pid: number | undefined): number {
	const kilobytes = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
	return Math.round(Number(kilobytes) / 1024);
}

/** Runs a workflow to a successful end, and gives its time as n8n recorded it. */
export async function timeWorkflow({ api }: N8n, id: string, trigger?: string): Promise<number> {
	const execution = await api.start(id, trigger);
	const { status, ms } = await api.ended(execution, LONGEST_RUN_MS);
	if (status !== 'success')
		throw new Error(`The run failed: ${(await api.finished(execution)).error}`);
	return ms;
}

/** A workflow in which a Code node makes items, from the body of a function, for the node under test. */
export const workflowAround = (node: NodeSpec, makeItems: string) =>
	new Canvas('Benchmark')
		.row([0, 0], {
			Start: manualTrigger(),
			Items: builtIn('code', 2, { jsCode: makeItems }),
			Subject: node,
		})
		.toJSON();
