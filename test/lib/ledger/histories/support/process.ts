/** Where a process can stop: on either side of a store call or a Stripe call, or while it sleeps. */
export type Point = 'store' | 'stored' | 'read' | 'write' | 'reply' | 'sleep';

/** Work that goes on only when it is given steps. One that is never given more has crashed. */
export class Process {
	isDone = false;
	error?: Error;
	private steps = 0;
	private waiting: Array<{ point: Point; resume: () => void }> = [];
	private onStop = () => {};

	constructor(private work?: (pass: (point: Point) => Promise<void>) => Promise<unknown>) {}

	get stoppedAt(): Point | undefined {
		return this.waiting[0]?.point;
	}

	/** Resolves when it has used the steps up, or has ended. */
	async step(steps = Infinity): Promise<void> {
		if (this.isDone) return;
		this.steps = steps;
		const stopped = new Promise<void>((resolve) => (this.onStop = resolve));
		for (const { resume } of this.waiting.splice(0)) resume();
		const { work } = this;
		this.work = undefined;
		void work?.((point) => this.pass(point))
			.catch((error) => (this.error = error))
			.finally(() => {
				this.isDone = true;
				this.onStop();
			});
		await stopped;
		// Calls that were made side by side come to their own next points.
		if (!this.isDone) await new Promise(setImmediate);
	}

	/** A request is not under way for long, however long its sender stalls. */
	async landRequests(): Promise<void> {
		const requests = this.waiting.filter(({ point }) => point === 'read' || point === 'write');
		if (requests.length === 0) return;
		this.waiting = this.waiting.filter((one) => !requests.includes(one));
		for (const { resume } of requests) resume();
		await new Promise(setImmediate);
	}

	private async pass(point: Point): Promise<void> {
		if (this.steps-- > 0) return;
		await new Promise<void>((resume) => {
			this.waiting.push({ point, resume });
			this.onStop();
		});
	}
}
