import {
	type BookedRecord,
	IDS,
	type Ids,
	type Level,
	packRecords,
	RECORDS,
} from '../books/records';
import type { Transaction } from '../books/transaction';
import { RECORDS_PER_PAGE } from '../limits';

/** Gathers a batch's records and ids into pages. */
export class Archive {
	private marks: string[] = [];
	private levels: Ids['levels'] = [];
	private records: BookedRecord[] = [];

	constructor(private readonly transaction: Transaction) {}

	addMark(mark: string): void {
		this.marks.push(mark);
	}

	addLevel(fingerprint: string, level: Level): void {
		this.levels.push([fingerprint, level]);
	}

	/** Add its mark first, so that both are in pages of one key. */
	addRecord(record: BookedRecord): void {
		if (this.records.push(record) === RECORDS_PER_PAGE) this.flush();
	}

	flush(): void {
		const { transaction, marks, levels, records } = this;
		const times = records.map(({ timeMs }) => timeMs);
		const span = {
			fromMs: Math.min(transaction.now, ...times),
			toMs: Math.max(transaction.now, ...times),
		};
		const key = transaction.newKey();
		if (marks.length + levels.length > 0)
			transaction.add(IDS, key, { marks: marks.join(''), levels }, span);
		if (records.length > 0) transaction.add(RECORDS, key, packRecords(records), span);
		[this.marks, this.levels, this.records] = [[], [], []];
	}
}
