// With no times from an earlier run, Jest starts the largest files first, and the seeded years last.
const { default: Sequencer } = require('@jest/test-sequencer');

const isLong = ({ path }) => /years\.test\.ts$/.test(path);

module.exports = class extends Sequencer {
	async sort(tests) {
		return (await super.sort(tests)).sort((a, b) => isLong(b) - isLong(a));
	}
};
