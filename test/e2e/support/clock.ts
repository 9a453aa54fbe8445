import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Moves the clocks of n8n and the simulator together. Start n8n with `env`, and `reset` after a test.
 * The editor's session lasts a week, so beyond that only the routes can be used.
 */
export function useMovableClock(nodeOptions = '') {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-clock-'));
	const file = join(folder, 'shift');
	const write = (shiftMs) => {
		writeFileSync(`${file}.new`, String(shiftMs));
		renameSync(`${file}.new`, file);
	};
	write(0);
	afterAll(() => rmSync(folder, { recursive: true, force: true }));
	const preload = JSON.stringify(join(__dirname, 'shifted-clock.js'));
	return {
		env: { NODE_OPTIONS: `--require ${preload} ${nodeOptions}`, CLOCK_SHIFT_FILE: file },
		async goTo(simulator, timeMs) {
			simulator.clock.set(timeMs);
			write(simulator.clock.offsetMs);
			await sleep(50);
		},
		async reset() {
			write(0);
			await sleep(50);
		},
	};
}
