/** Low enough for a sandbox's rate limit at usual latencies. */
const CALLS_AT_ONCE = 5;

/** Maps a few items at a time, in order. The first fault stops further calls. */
export async function inParallel<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
	const results: R[] = [];
	let next = 0;
	async function worker() {
		for (let index = next++; index < items.length; index = next++) {
			results[index] = await work(items[index] as T);
		}
	}
	try {
		await Promise.all(Array.from({ length: CALLS_AT_ONCE }, worker));
	} finally {
		next = items.length;
	}
	return results;
}
