const common = {
	transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/test/tsconfig.json' }] },
	roots: ['<rootDir>/test'],
};

const withoutN8n = {
	...common,
	setupFiles: ['<rootDir>/test/support/setup.ts'],
	testEnvironment: '<rootDir>/test/support/loaded-once/environment.js',
	moduleNameMapper: {
		'^(n8n-core|n8n-workflow|stripe|fast-check|ajv)$': '<rootDir>/test/support/loaded-once/$0.js',
	},
	// Looking up a global is slow in Jest's sandbox.
	sandboxInjectedGlobals: ['Array', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Set', 'String'],
};

/** The seeded runs for which the quick suites have no time. */
const LONG = '(histories|prepaid-years|make/crashes)\\.test\\.ts$';

module.exports = {
	testTimeout: 60_000,
	maxWorkers: '100%',
	testSequencer: '<rootDir>/test/support/sequencer.js',
	// A worker that has loaded n8n's engine needs more than the default half second to end.
	workerGracefulExitTimeout: 5000,
	projects: [
		{
			...withoutN8n,
			displayName: 'quick',
			testMatch: ['**/*.test.ts'],
			testPathIgnorePatterns: ['<rootDir>/test/e2e/', LONG],
		},
		{ ...withoutN8n, displayName: 'long', testRegex: LONG },
		{
			...common,
			displayName: 'e2e',
			testMatch: ['<rootDir>/test/e2e/**/*.test.ts'],
			globalSetup: '<rootDir>/test/e2e/support/prepare.ts',
			setupFilesAfterEnv: ['<rootDir>/test/e2e/support/timeout.ts'],
		},
	],
};
