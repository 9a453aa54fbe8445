import { Stack } from '../../../dev/n8n/stack';
import { useSimulator } from '../../support/simulator';

/**
 * One n8n and one simulator for a test file. The simulator is reset before each test, and so are
 * n8n's Data Tables. `stack` is there from `beforeAll` on.
 */
export function useStack({ simulator: simulatorOptions = {}, ...n8nOptions } = {}) {
	const context = { simulator: useSimulator(simulatorOptions), stack: undefined as Stack };
	beforeAll(async () => {
		context.stack = await Stack.start(context.simulator.credential(), n8nOptions);
	});
	afterEach(() => context.stack?.n8n.tables.dropAll());
	afterAll(() => context.stack?.n8n.stop());
	return context;
}
