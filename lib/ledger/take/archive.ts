import type { Usage } from '../../usage/types';
import { type Booking, IDS, type Ids, type Level, packRecords, RECORDS } from '../books/records';
import type { Transaction } from '../books/transaction';
import { RECORDS_PER_PAGE } from '../limits';

/** Gathers a batch's records and ids into pages. */
export class Archive {
	private marks: string[] = [];
	private levels: Ids['levels'] = [];
	private records: Usage[] = [];
	private bookings: Booking[] = [];

	constructor(private readonly transaction: Transaction) {}

	addMark(mark: string): void {
		this.marks.push(mark);
	}

	addLevel(fingerprint: string, level: Level): void {
		this.levels.push([fingerprint, level]);
	}

	/** Add its mark first, so that both are in pages of one key. */
	addRecord(record: Usage, booking: Booking): void {
		this.bookings.push(booking);
		if (this.records.push(record) === RECORDS_PER_PAGE) this.flush();
	}

	flush(): void {
		const { transaction, marks, levels, records, bookings } = this;
		const times = bookings.map(({ timeMs }) => timeMs);
		const span = {
			fromMs: Math.min(transaction.now, ...times),
			toMs: Math.max(transaction.now, ...times),
		};
		const key = transaction.newKey();
		if (marks.length + levels.length > 0)
			transaction.add(IDS, key, { marks: marks.join(''), levels }, span);
		if (records.length > 0) transaction.add(RECORDS, key, packRecords(records, bookings), span);
		[this.marks, this.levels, this.records, this.bookings] = [[], [], [], []];
	}
}
