// A run makes many transactions on the same few pages. One version of them is read only once.

export interface StoredPage {
	json: string;
	ref: string;
}

/** The pages of some kinds, by kind and key, as the commit of one writer left them. */
export type KnownKinds = Map<string, Map<string, StoredPage>>;

/** A writer's name is random, so whoever shares a cache never gets another ledger's pages. */
export class PageCache {
	private writer = '';
	private kinds: KnownKinds = new Map();

	knownAt(writer: string): KnownKinds {
		return new Map(writer && this.writer === writer ? this.kinds : []);
	}

	/** Only for pages that are known to be of that one version. */
	rememberAt(writer: string, kinds: KnownKinds): void {
		this.writer = writer;
		this.kinds = kinds;
	}
}
