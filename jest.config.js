const common = {
	transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/test/tsconfig.json' }] },
	roots: ['<rootDir>/test'],
};

module.exports = {
	testTimeout: 60_000,
	maxWorkers: '100%',
	// A worker that has loaded n8n's engine needs more than the default half second to end.
	workerGracefulExitTimeout: 5000,
	projects: [
		{
			...common,
			displayName: 'quick',
			testMatch: ['**/*.test.ts'],
			testPathIgnorePatterns: ['<rootDir>/test/e2e/'],
			setupFiles: ['<rootDir>/test/support/setup.ts'],
		},
		{
			...common,
			displayName: 'e2e',
			testMatch: ['<rootDir>/test/e2e/**/*.test.ts'],
			globalSetup: '<rootDir>/test/e2e/support/prepare.ts',
			setupFilesAfterEnv: ['<rootDir>/test/e2e/support/timeout.ts'],
		},
	],
};
