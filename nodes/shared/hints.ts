import type { IExecuteFunctions } from 'n8n-workflow';
import { escapeHtml } from '../../lib/html';

const MAX_HINTS = 5;

/** Shows warnings above the node's output. The editor renders a hint as HTML. */
export function showWarnings(context: IExecuteFunctions, warnings: Iterable<string>): void {
	const distinct = [...new Set(warnings)];
	const more = distinct.length - MAX_HINTS;
	const shown =
		more > 1 ? [...distinct.slice(0, MAX_HINTS), `And ${more} more warnings.`] : distinct;
	for (const message of shown) {
		context.addExecutionHints({
			message: escapeHtml(message),
			type: 'warning',
			location: 'outputPane',
		});
	}
}
