import { SimulatorServer } from './server';
import type { SimulatorOptions } from './simulator';

export type { SimulatorServer };
export { Simulator, type SimulatorOptions } from './simulator';

/** Starts a simulated Stripe account on a free loopback port. */
export const startSimulator = (options?: SimulatorOptions) => new SimulatorServer(options).listen();
