/** Tasks that wait for a clock. */
export class Agenda {
	/** Soonest first. */
	private readonly entries: Array<{ dueMs: number; task: () => void }> = [];

	add(dueMs: number, task: () => void) {
		const before = this.entries.findLastIndex((entry) => entry.dueMs <= dueMs);
		this.entries.splice(before + 1, 0, { dueMs, task });
	}

	/** Removes and gives the first task that is due by `nowMs`. */
	takeDue(nowMs: number) {
		return (this.entries[0]?.dueMs ?? Infinity) <= nowMs ? this.entries.shift() : undefined;
	}
}
