// Plain JavaScript with no imports from npm: it runs on a fresh clone, before anything is installed.
const { spawnSync } = require('node:child_process');
const { existsSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { npmInstall } = require('./npm-install');

const root = join(__dirname, '..');
const changedAt = (file) => (existsSync(join(root, file)) ? statSync(join(root, file)).mtimeMs : 0);
const isStale = (file) => changedAt(file) < changedAt('package-lock.json');
const node = (args, stdio) => spawnSync(process.execPath, args, { cwd: root, stdio }).status === 0;

/** The build and Jest each run a binary that comes in an optional package. */
const BINARIES = {
	esbuild: "require('esbuild').transformSync('')",
	'unrs-resolver': "require('unrs-resolver')",
};

function lacks() {
	const name = Object.keys(BINARIES).find((key) => !node(['-e', BINARIES[key]], 'ignore'));
	return name && `the binary of ${name} for this machine`;
}

async function ensureInstalled() {
	if (isStale('node_modules/.package-lock.json') || lacks()) {
		console.log('Installing the development packages (about a minute)…');
		await npmInstall(['ci', '--ignore-scripts'], { cwd: root, lacks });
	}
	if (isStale('lib/pricing/catalogue/generated.json')) {
		if (!node(['node_modules/gulp/bin/gulp.js', 'catalogue'], 'inherit')) process.exitCode = 1;
	}
}

ensureInstalled().catch((error) => {
	console.error(error.message);
	process.exitCode = 1;
});
