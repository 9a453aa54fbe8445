import type { Operation } from '../../shared/operation';
import { rowsOrNone } from './outputs';
import { itemFrom, sourceFields } from './sources';

/** Unlike Split Out, it has an output for an empty list, so the steps after it always run in order. */
export const splitList: Operation = {
	fields: [
		...sourceFields('listNode'),
		{
			displayName: 'List',
			name: 'list',
			type: 'options',
			default: 'events',
			options: [
				{ name: 'Events to Post', value: 'events' },
				{ name: 'Held Rows', value: 'held' },
				{ name: 'Inbox Rows', value: 'rows' },
				{ name: 'Receipts', value: 'receipts' },
			],
		},
	],

	execute(context) {
		const list = context.getNodeParameter('list', 0) as 'events' | 'held' | 'rows' | 'receipts';
		const rows = itemFrom<Record<typeof list, object[]>>(context, 'listNode', list)[list];
		return rowsOrNone(rows);
	},
};
