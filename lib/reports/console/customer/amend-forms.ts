import { button, input, select } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import { fold } from '../../page/parts';
import { form } from '../form';
import { customerInput } from '../pick-customer';
import type { Visit } from '../visit';

export const noteInput = input('Note for the log', 'note', { placeholder: 'e.g. Load test' });

export const correctionInputs = [
	input('Bill as model', 'set_model', { placeholder: 'The same' }),
	customerInput('Bill to customer', 'set_stripe_customer_id', false),
	select('Prices', 'prices', [
		['own', 'Of its own time'],
		['latest', 'Saved last'],
	]),
];

const hourInputs = [
	input('From (a whole hour, UTC)', 'from', { type: 'datetime-local', isRequired: true }),
	input('To (a whole hour, UTC)', 'to', { type: 'datetime-local', isRequired: true }),
	input('Model', 'model', { placeholder: 'Every model' }),
];

const HINT = markup`<p>For one record, look it up under Trace.</p>`;

export const amendFolds = (visit: Visit, customer: string): Part => [
	fold('Void usage', [
		HINT,
		form(visit, 'voidUsage', { customer }, [hourInputs, noteInput, button('Void')]),
	]),
	fold('Correct usage', [
		HINT,
		form(visit, 'correctUsage', { customer }, [
			hourInputs,
			correctionInputs,
			noteInput,
			button('Correct'),
		]),
	]),
];
