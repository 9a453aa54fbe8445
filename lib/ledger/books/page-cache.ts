// A run makes many transactions on the same few pages. One version of them is read only once.
import type { Ledger } from '../ledger';

export interface StoredPage {
	json: string;
	ref: string;
}

/** The pages of some kinds, by kind and key, as the commit of one writer left them. */
export type KnownKinds = Map<string, Map<string, StoredPage>>;

const caches = new WeakMap<Ledger, { writer: string; kinds: KnownKinds }>();

export function knownAt(ledger: Ledger, writer: string): KnownKinds {
	const cache = caches.get(ledger);
	return new Map(writer && cache?.writer === writer ? cache.kinds : []);
}

/** Only for pages that are known to be of that one version. */
export function rememberAt(ledger: Ledger, writer: string, kinds: KnownKinds): void {
	caches.set(ledger, { writer, kinds });
}
