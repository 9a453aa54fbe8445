import { BillingError } from '../../errors';

/** The store is at fault, and not the caller's input. The same call may work later. */
export class StoreError extends BillingError {}

/** Inserts and updates fail until rows are deleted or the limit is raised. */
export class StoreFullError extends StoreError {
	constructor() {
		super(
			"n8n's Data Tables are full",
			'Raise N8N_DATA_TABLES_MAX_SIZE_BYTES and restart n8n, or delete tables that you do not need.',
		);
	}
}
