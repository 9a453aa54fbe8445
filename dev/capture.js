// Plain JavaScript with no imports from npm: it runs on a fresh clone, before anything is installed.
const { spawn } = require('node:child_process');
const { once } = require('node:events');

/**
 * Runs a command to its end, and gives what it printed and whether it succeeded.
 *
 * @param {string} command
 * @param {string[]} args
 * @param {import('node:child_process').SpawnOptions} options
 */
async function capture(command, args, options) {
	const shell = process.platform === 'win32' && command === 'npm';
	const child = spawn(command, args, { ...options, shell, stdio: ['ignore', 'pipe', 'pipe'] });
	let output = '';
	for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
	const [code] = await once(child, 'close');
	return { succeeded: code === 0, output };
}

module.exports = { capture };
