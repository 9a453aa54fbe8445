// Preloaded into n8n. Its clock is ahead by the milliseconds in the file that CLOCK_SHIFT_FILE names.
const { existsSync, readFileSync } = require('node:fs');
const { performance } = require('node:perf_hooks');

const FILE = process.env.CLOCK_SHIFT_FILE;
const READ_EVERY_MS = 20;
const realNow = Date.now;
let shiftMs = 0;
let readAt = -Infinity;

function now() {
	if (performance.now() - readAt > READ_EVERY_MS) {
		shiftMs = existsSync(FILE) ? Number(readFileSync(FILE, 'utf8')) : 0;
		readAt = performance.now();
	}
	return realNow() + shiftMs;
}

Date.now = now;
globalThis.Date = new Proxy(Date, {
	construct: (target, args, type) =>
		Reflect.construct(target, args.length > 0 ? args : [now()], type),
});
