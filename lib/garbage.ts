// Where memory is plentiful, V8 lets half a gigabyte of read records pile up before it collects,
// and n8n keeps that size afterwards. A community node cannot call the collector, but V8 starts it
// when much is allocated outside the heap. A buffer that is never written takes no real memory.

const RECORDS_PER_COLLECTION = 25_000;
const PRESSURE_BYTES = 96 * 2 ** 20;

let records = 0;

/** Call it with the number of records that are no longer needed. */
export function noteGarbage(count: number): void {
	records += count;
	if (records < RECORDS_PER_COLLECTION) return;
	records = 0;
	Buffer.alloc(PRESSURE_BYTES);
}
