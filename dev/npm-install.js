// Plain JavaScript with no imports from npm: it runs on a fresh clone, before anything is installed.
const { setTimeout: sleep } = require('node:timers/promises');
const { capture } = require('./capture');

const ATTEMPTS = 5;

/** npm repeats a request that gets no reply, but gives up on a reply that breaks off. */
const NETWORK_FAULT =
	/npm (?:error|ERR!) (?:network\b|code (?:ECONN\w+|E\w*TIME(?:D?OUT)|EAI_AGAIN|EPIPE|EINTEGRITY|ERR_SOCKET_\w+|FETCH_ERROR|Z_BUF_ERROR|E408|E429|E5\d\d)\b)/;

/**
 * Runs `npm ci` or `npm install`, and again if the network broke it. Any other failure throws at once.
 *
 * @param {string[]} args
 * @param {object} options
 * @param {string} options.cwd
 * @param {() => string | undefined} [options.lacks] Names what is needed and still absent. npm
 *   succeeds without an optional package that it failed to download, and binaries come as such.
 * @param {number} [options.pauseMs] The first wait. Each later one is twice as long.
 * @param {(text: string) => void} [options.say]
 */
async function npmInstall(args, { cwd, lacks, pauseMs = 3000, say = console.error }) {
	for (let attempt = 1; ; attempt++) {
		// What an earlier attempt downloaded is in npm's cache, so a later one fetches only the rest.
		const flags = ['--loglevel=error', ...(attempt > 1 ? ['--prefer-offline'] : [])];
		const { succeeded, output } = await capture('npm', [...args, ...flags], { cwd });
		const absent = succeeded && lacks?.();
		if (succeeded && !absent) return;
		if (attempt === ATTEMPTS || !(absent || NETWORK_FAULT.test(output))) {
			const cause = absent ? `It did not install ${absent}.` : output.slice(-4000);
			throw new Error(`npm ${args.join(' ')} failed:\n${cause}`);
		}
		say(`  a download broke off; resuming (attempt ${attempt + 1} of ${ATTEMPTS})`);
		await sleep(pauseMs * 2 ** (attempt - 1));
	}
}

module.exports = { npmInstall };
