const { rm } = require('node:fs/promises');
const { dest, parallel, series, src } = require('gulp');
const { bundle } = require('./dev/build/bundle');
const { catalogue } = require('./dev/build/catalogue');

const clean = () => rm('dist', { recursive: true, force: true });

// Gulp walks all of the folder that it starts in, and the root holds n8n's 2.7 GB.
const iconsIn = (folder) =>
	function icons() {
		return src('**/*.{svg,node.json}', { cwd: folder, encoding: false }).pipe(
			dest(`dist/${folder}`),
		);
	};

exports.catalogue = catalogue;
exports.build = series(
	clean,
	catalogue,
	parallel(bundle, iconsIn('nodes'), iconsIn('credentials')),
);
