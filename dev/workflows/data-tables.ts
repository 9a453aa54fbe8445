import type { NodeSpec } from './builder';
import { builtIn, step } from './nodes';

/** Reads a whole Data Table, as a user's own flow beside the 0.1 workflows does. */
export const getRows = ({ name }: { name: string }): NodeSpec =>
	step(
		builtIn('dataTable', 1.1, {
			resource: 'row',
			operation: 'get',
			dataTableId: { __rl: true, mode: 'name', value: name },
			matchType: 'allConditions',
			filters: { conditions: [] },
			returnAll: true,
		}),
	);
