// Runs each producer of one group once: `posted`, or the name of a transport for spans.
// Each has a customer of its own.
const [group] = process.argv.slice(2);

const tracing = group === 'posted' ? undefined : await import('./tracing.mjs');
const provider = tracing?.startTracing(group);
const producers = tracing
	? (await import('./traced.mjs')).TRACED
	: (await import('./posted.mjs')).POSTED;

for (const [name, produce] of Object.entries(producers)) {
	await produce(`cus_${group.replace('-', '_')}_${name}`);
	await provider?.forceFlush();
}
await provider?.shutdown();
