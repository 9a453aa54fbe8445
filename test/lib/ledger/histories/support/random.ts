/** The same seed gives the same draws. */
export class Random {
	private state: number;

	constructor(seed: number) {
		this.state = Math.imul(seed, 2654435761) >>> 0;
	}

	below(limit: number): number {
		this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
		return Math.floor((this.state / 2 ** 32) * limit);
	}

	oneIn(count: number): boolean {
		return this.below(count) === 0;
	}

	pick<T>(choices: readonly T[]): T {
		return choices[this.below(choices.length)];
	}
}
