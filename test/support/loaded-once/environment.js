// Jest loads every module again for each test file, and n8n's engine has 1,800 of them.
// This lets the files beside it hand out the worker's own copy.
const { TestEnvironment } = require('jest-environment-node');

// The engine logs each node error, and many tests cause one on purpose.
process.env.N8N_LOG_LEVEL = 'silent';

module.exports = class extends TestEnvironment {
	constructor(...args) {
		super(...args);
		// The engine and the nodes must know each other's errors, as they do in n8n.
		Object.assign(this.global, { requireOnce: require, Error });
	}
};
