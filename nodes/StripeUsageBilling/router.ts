import type { INodeProperties } from 'n8n-workflow';
import { fieldsOf, type Operations } from '../shared/operation';
import { actionFields } from './actions';
import { cancelEvent } from './cancelEvent.operation';
import { checkGoLive } from './checkGoLive.operation';
import { getAll } from './getAll.operation';
import { getSummaries } from './getSummaries.operation';
import { grantMonthly } from './grantMonthly.operation';
import { move } from './move.operation';
import { preview } from './preview.operation';
import { reconcile } from './reconcile.operation';
import { setOnPlan } from './setOnPlan.operation';
import { subscribe } from './subscribe.operation';

export const operations: Operations = {
	cancelEvent,
	checkGoLive,
	getAll,
	getSummaries,
	grantMonthly,
	move,
	preview,
	reconcile,
	setOnPlan,
	subscribe,
};

export const properties: INodeProperties[] = [...actionFields, ...fieldsOf(operations)];
