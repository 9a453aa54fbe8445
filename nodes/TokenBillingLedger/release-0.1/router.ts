// Version 1 of the node. Only workflows that were saved with release 0.1 still have it.
import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../../shared/operation';
import { finishRun } from './finishRun.operation';
import { listHeld, releaseHeld } from './held.operation';
import { listIds } from './listIds.operation';
import { nextBatch } from './nextBatch.operation';
import { prepareIntake } from './prepareIntake.operation';
import { settle } from './settle.operation';
import { splitList } from './splitList.operation';
import { startRun } from './startRun.operation';
import { total } from './total.operation';

export const operations: Operations = {
	finishRun,
	listHeld,
	listIds,
	nextBatch,
	prepareIntake,
	releaseHeld,
	settle,
	splitList,
	startRun,
	total,
};

export const properties: INodeProperties[] = [
	{
		displayName:
			'This is a step of a workflow from release 0.1, and keeps working. To get later fixes, import the current hourly workflow, which takes over these tables.',
		name: 'notice',
		type: 'notice',
		default: '',
	},
	{
		displayName: 'Operation',
		name: 'operation',
		type: 'options',
		noDataExpression: true,
		default: 'prepareIntake',
		options: [
			{
				name: 'Finish Run',
				value: 'finishRun',
				action: 'Finish a billing run',
				description: 'Sum up the run, and fail it if any usage is not billed',
			},
			{
				name: 'List Held',
				value: 'listHeld',
				action: 'List held usage',
				description: 'Show held usage with its reasons',
			},
			{
				name: 'List IDs',
				value: 'listIds',
				action: 'List the claimed records for lookup',
				description: 'Say which IDs to look for among those billed before',
			},
			{
				name: 'Next Batch',
				value: 'nextBatch',
				action: 'Choose the next batch',
				description: 'Say which rows to claim, or that the run is done',
			},
			{
				name: 'Prepare Intake',
				value: 'prepareIntake',
				action: 'Prepare usage for the inbox',
				description: 'Pack usage records and rejects into rows of billing_inbox',
			},
			{
				name: 'Release Held',
				value: 'releaseHeld',
				action: 'Release held usage',
				description: 'Choose held rows to hand to the next run',
			},
			{
				name: 'Settle',
				value: 'settle',
				action: 'Settle a batch',
				description: 'Turn the results of posting into receipts',
			},
			{
				name: 'Split List',
				value: 'splitList',
				action: 'Split a list into items',
				description: 'Give the events, held rows or receipts of an earlier step',
			},
			{
				name: 'Start Run',
				value: 'startRun',
				action: 'Start a billing run',
				description: 'Fix the prices, customers and settings for this run',
			},
			{
				name: 'Total',
				value: 'total',
				action: 'Total a batch',
				description: 'Turn claimed usage into frozen meter events',
			},
		],
	},
	...fieldsOf(operations),
];
