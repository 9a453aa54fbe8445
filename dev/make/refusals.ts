// How the intake says no.
import { builtIn, respond } from './modules';
import type { Scenario } from './scenario';

export const refuse = (status: number, error: string) => respond(status, JSON.stringify({ error }));

/** An unhandled error would switch the scenario off, and Make would then queue calls unanswered. */
export const refuseOnError = (scenario: Scenario, status: number, error: string) => ({
	onerror: [
		scenario.add(`Answer ${status}`, refuse(status, error)),
		scenario.add('Stop', builtIn('builtin:Commit')),
	],
});

export const orRetryLater = (scenario: Scenario) =>
	refuseOnError(
		scenario,
		503,
		'The data store failed or is full. Send the same request again later.',
	);
