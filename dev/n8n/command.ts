import type { SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { capture } from '../capture';

export const ROOT = join(__dirname, '../..');

const PROGRESS_EVERY_MS = 15_000;

/** Runs a command to its end and gives what it printed. A failure throws, with the output's tail. */
export async function run(command: string, args: string[], options: SpawnOptions = {}) {
	const { succeeded, output } = await capture(command, args, options);
	if (!succeeded) throw new Error(`${command} ${args.join(' ')} failed:\n${output.slice(-4000)}`);
	return output;
}

/** Runs `cleanUp` when this process ends or is interrupted. The function given back cancels that. */
export function atExit(cleanUp: () => void): () => void {
	const interrupted = () => process.exit(130);
	const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
	process.prependOnceListener('exit', cleanUp);
	signals.forEach((signal) => process.on(signal, interrupted));
	return () => {
		process.off('exit', cleanUp);
		signals.forEach((signal) => process.off(signal, interrupted));
	};
}

/** Says what is being done, and keeps saying so while it takes long. */
export async function withProgress<T>(label: string, work: () => Promise<T>): Promise<T> {
	const started = Date.now();
	const say = (text: string) => process.stderr.write(`${text}\n`);
	say(`${label}…`);
	const timer = setInterval(
		() => say(`  still working, ${Math.round((Date.now() - started) / 1000)} s`),
		PROGRESS_EVERY_MS,
	);
	try {
		return await work();
	} finally {
		clearInterval(timer);
	}
}

/** Asks until `check` gives a true value, and gives that value. */
export async function waitFor<T>(
	what: string,
	check: () => T | Promise<T>,
	timeoutMs = 120_000,
): Promise<NonNullable<Exclude<T, false>>> {
	const deadline = Date.now() + timeoutMs;
	for (let pause = 20; Date.now() < deadline; pause = Math.min(pause * 1.5, 500)) {
		const value = await check();
		if (value) return value as NonNullable<Exclude<T, false>>;
		await sleep(pause);
	}
	throw new Error(`Gave up waiting for ${what} after ${timeoutMs / 1000} s`);
}

export async function freePort(): Promise<number> {
	const server = createServer().listen(0, '127.0.0.1');
	await once(server, 'listening');
	const { port } = server.address() as AddressInfo;
	await once(server.close(), 'close');
	return port;
}
