const { rm } = require('node:fs/promises');
const { dest, parallel, series, src } = require('gulp');
const { bundle } = require('./dev/build/bundle');
const { catalogue } = require('./dev/build/catalogue');

const clean = () => rm('dist', { recursive: true, force: true });

const icons = () =>
	src('{nodes,credentials}/**/*.{svg,node.json}', { base: '.', encoding: false }).pipe(
		dest('dist'),
	);

exports.catalogue = catalogue;
exports.build = series(clean, catalogue, parallel(bundle, icons));
