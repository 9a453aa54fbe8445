import Stripe from 'stripe';
import type { SimulatorOptions } from '../../dev/simulator';
import { SimulatorServer } from '../../dev/simulator/server';

/**
 * One simulator for a test file, reset before each test.
 * Give `runNode` its `credential()`, or `credential(simulator.createKey(...))`.
 */
export function useSimulator(options: SimulatorOptions = {}): SimulatorServer {
	const simulator = new SimulatorServer(options);
	beforeAll(() => simulator.listen());
	beforeEach(() => simulator.reset());
	afterAll(() => simulator.stop());
	return simulator;
}

/** Stripe's official client, pointed at a running simulator, for a test's set-up and checks. */
export function stripeClient(simulator: { url: string; key: string }, key = simulator.key) {
	const { hostname: host, port } = new URL(simulator.url);
	return new Stripe(key, { host, port, protocol: 'http', maxNetworkRetries: 0, telemetry: false });
}
