import { readIntake } from '../../../../../lib/release-0.1/ledger/intake';
import { releaseHeld } from '../../../../../lib/release-0.1/ledger/release';
import { DEFAULT_METER } from '../../../../../lib/pricing/layout';

export const priceRows = (
	models,
	{ layout = 'sharedMeter', eventName = 'ai_tokens', price = '0.32' } = {},
) =>
	models.flatMap((model_id) =>
		['input', 'output', 'unit'].map((token_type) => ({
			model_id,
			token_type,
			cost_per_1k: '0.16',
			client_price_per_1k: price,
			meter: JSON.stringify({ ...DEFAULT_METER, layout, eventName }),
		})),
	);

const isHeld = (row) => row.state !== 'open' && row.state !== 'done';

/** The ledger's tables in memory, with what n8n's give and no more: no unique keys. */
export class Tables {
	inbox = [];
	ledger = { version: null, state: null };
	seen = [];
	receipts = [];
	prices = priceRows(['small']);
	customers = [];
	private lastId = 0;

	insert(rows) {
		this.inbox.push(...rows.map((row) => ({ ...row, id: ++this.lastId })));
	}

	update(matches, values) {
		return this.inbox.filter(matches).map((row) => ({ ...Object.assign(row, values) }));
	}

	commit({ replaces, version, state }) {
		if (this.ledger.version !== replaces) return false;
		this.ledger = { version, state };
		return true;
	}

	get held() {
		return this.inbox.filter(isHeld);
	}

	/** What the intake workflow does. */
	receive(items, now) {
		this.insert(readIntake(items, `call${this.lastId}`, now).rows);
	}

	/** What the held-usage workflow does. */
	release(request) {
		for (const change of releaseHeld(this.held, request)) {
			this.update((row) => row.key === change.key && isHeld(row), {
				...change,
				state: 'open',
			});
		}
	}
}
