import { CreateMeterEvent } from '../../../nodes/CreateMeterEvent/CreateMeterEvent.node';
import { runNode } from '../../support/engine';
import { useSimulator } from '../../support/simulator';

export const HOUR_MS = 3_600_000;
const closedHourMs = (Math.floor(Date.now() / HOUR_MS) - 3) * HOUR_MS;

/** A time within an hour that is over. */
export const atMinute = (minute) => new Date(closedHourMs + minute * 60_000).toISOString();

export const total = (overrides = {}) => ({
	stripe_customer_id: 'cus_A',
	model: 'gpt-4o',
	token_type: 'input',
	value: 700,
	timestamp: atMinute(10),
	...overrides,
});

export const statuses = ({ output }) => output.map(({ status }) => status);

/** A simulator with the meter `ai_tokens`, and ways to run the node against it. */
export function usePosting() {
	const simulator = useSimulator({ anyCustomer: true });
	beforeEach(() => void simulator.addMeter('ai_tokens'));
	const run = (items, parameters = {}, options = {}) =>
		runNode(new CreateMeterEvent(), {
			version: 1,
			items,
			parameters,
			credential: simulator.credential(),
			...options,
		});
	const runOnward = (items, parameters = {}, options = {}) =>
		run(items, parameters, { onError: 'continueRegularOutput', ...options });
	return { simulator, run, runOnward };
}
