// Plain JavaScript with no imports from npm: it runs on a fresh clone, before anything is installed.
const { spawnSync } = require('node:child_process');
const { existsSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const changedAt = (file) => (existsSync(join(root, file)) ? statSync(join(root, file)).mtimeMs : 0);

function npm(...args) {
	const { status } = spawnSync('npm', args, {
		cwd: root,
		stdio: 'inherit',
		shell: process.platform === 'win32',
	});
	if (status !== 0) process.exit(status ?? 1);
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
	console.log('Installing the development packages (about a minute)…');
	npm('ci', '--ignore-scripts', '--loglevel=error');
}
if (changedAt('lib/pricing/catalogue/generated.json') < changedAt('package-lock.json')) {
	npm('exec', 'gulp', 'catalogue');
}
