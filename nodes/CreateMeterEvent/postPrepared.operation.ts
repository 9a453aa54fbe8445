import type { IExecuteFunctions } from 'n8n-workflow';
import { attempt, BillingError } from '../../lib/errors';
import { readPrepared } from '../../lib/billing/metering/check-event';
import { type Planned, rejection } from '../../lib/billing/metering/event-plan';
import { optionsField } from '../shared/fields';
import type { Operation } from '../shared/operation';
import { deliver, deliveryOptions } from './deliver';

function plan(context: IExecuteFunctions): Planned[] {
	const now = Date.now();
	return context.getInputData().map(({ json }, index) => {
		const event = attempt(() => readPrepared(json, now));
		const outcome = event instanceof BillingError ? rejection(event) : event;
		return { fields: json, from: [index], outcome };
	});
}

export const postPrepared: Operation = {
	fields: [optionsField(deliveryOptions)],
	execute: (context) => deliver(context, plan(context)),
};
