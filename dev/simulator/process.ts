import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { SimulatorOptions, SimulatorServer } from '.';

type Own = 'reset' | 'configure' | 'createKey' | 'addCustomer' | 'addMeter' | 'totals' | 'counts';

interface Controls extends Pick<SimulatorServer, Own> {
	subscribeAll(customers: string[]): void;
	upcomingTotals(): Record<string, number>;
}

type Control = keyof Controls;

export interface Command {
	control: Control;
	args: unknown[];
}

export interface Answer {
	result?: unknown;
	error?: string;
}

/** A simulator in a process of its own, so that a benchmark does not share its event loop. */
export async function startSimulatorProcess(options: Omit<SimulatorOptions, 'clock'> = {}) {
	const child = fork(join(__dirname, 'child.ts'), [JSON.stringify(options)], {
		execArgv: ['--import', 'tsx'],
		cwd: __dirname,
		serialization: 'advanced',
	});
	const exited = once(child, 'exit');
	// The child answers in the order that it was asked.
	const waiting: Array<(answer: Answer) => void> = [];
	child.on('message', (answer: Answer) => waiting.shift()?.(answer));
	const next = async () => {
		const { result, error } = await Promise.race([
			new Promise<Answer>((resolve) => waiting.push(resolve)),
			exited.then((): Answer => ({ error: 'The simulator process has ended.' })),
		]);
		if (error) throw new Error(error);
		return result;
	};
	const remote =
		<C extends Control>(control: C) =>
		(...args: Parameters<Controls[C]>) => {
			if (child.connected) child.send({ control, args } satisfies Command);
			return next() as Promise<ReturnType<Controls[C]>>;
		};
	const { url, key } = (await next()) as { url: string; key: string };
	return {
		url,
		key,
		credential: (apiKey = key) => ({ apiKey, baseUrl: url }),
		reset: remote('reset'),
		configure: remote('configure'),
		createKey: remote('createKey'),
		addCustomer: remote('addCustomer'),
		addMeter: remote('addMeter'),
		totals: remote('totals'),
		counts: remote('counts'),
		subscribeAll: remote('subscribeAll'),
		upcomingTotals: remote('upcomingTotals'),
		async stop() {
			child.kill();
			await exited;
		},
	};
}
