import { SimulatorServer } from './server';
import type { SimulatorOptions } from './simulator';

export type { SimulatorServer };
export { Simulator, type SimulatorOptions } from './simulator';

/** Starts a simulated Stripe account on a loopback port, a free one by default. */
export const startSimulator = ({ port, ...options }: SimulatorOptions & { port?: number } = {}) =>
	new SimulatorServer(options).listen(port);
