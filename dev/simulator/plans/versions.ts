import type { StampV2 } from '../account/account';
import { invalid } from '../api/errors';

interface Version<T> extends StampV2 {
	entries: T[];
}

/** The rates of a rate card or the components of a plan, through each version. */
export class Versions<T> {
	latest: Version<T>;
	private readonly byId = new Map<string, Version<T>>();

	constructor(private readonly stamp: () => StampV2) {
		this.latest = { ...stamp(), entries: [] };
		this.byId.set(this.latest.id, this.latest);
	}

	/** Starts a version that has the entries of the latest, less `without`. */
	fork(without?: T) {
		this.latest = {
			...this.stamp(),
			entries: this.latest.entries.filter((entry) => entry !== without),
		};
		this.byId.set(this.latest.id, this.latest);
	}

	/** Newest first. */
	list(): StampV2[] {
		return [...this.byId.values()].reverse().map(({ entries, ...version }) => version);
	}

	get(id = 'latest'): Version<T> {
		const version = id === 'latest' ? this.latest : this.byId.get(id);
		if (!version) throw invalid(`No such version: '${id}'`, undefined, 'not_found');
		return version;
	}
}
