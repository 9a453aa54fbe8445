import { PageCache } from './books/page-cache';
import type { Store } from './store/store';
import { DEFAULT_LEDGER_NAME, type Tables, tablesFor } from './tables';

export const MIB = 1024 * 1024;

/** What n8n gives all Data Tables unless its operator sets another limit. */
const DEFAULT_SPACE_BYTES = 200 * MIB;

/** One ledger and where it is kept. Every function of this folder takes it first. */
export interface Ledger {
	name: string;
	store: Store;
	tables: Tables;
	spaceBytes: number;
	cache: PageCache;
	now(): number;
}

export const openLedger = (
	store: Store,
	{
		name = DEFAULT_LEDGER_NAME,
		spaceBytes = DEFAULT_SPACE_BYTES,
		cache = new PageCache(),
		now = Date.now,
	}: Partial<Pick<Ledger, 'name' | 'spaceBytes' | 'cache' | 'now'>> = {},
): Ledger => ({ name, store, tables: tablesFor(name), spaceBytes, cache, now });
