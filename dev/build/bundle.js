const { mkdir, writeFile } = require('node:fs/promises');
const { basename, dirname, posix } = require('node:path');
const { build } = require('esbuild');
const { n8n } = require('../../package.json');
const { writeNotices } = require('./notices');

const TOKENIZER = 'gpt-tokenizer/encoding/o200k_base';

const common = {
	bundle: true,
	platform: 'node',
	format: 'cjs',
	target: 'node20',
	external: ['n8n-workflow', 'crypto', 'luxon', 'zod'],
	supported: { 'dynamic-import': false },
	// n8n's scanner forbids these globals. Papa Parse names them in its streaming paths, unused here.
	drop: ['console'],
	define: { setTimeout: 'undefined' },
	alias: { papaparse: 'papaparse/papaparse.min.js' },
	metafile: true,
	logLevel: 'warning',
};

/** The tokenizer is megabytes of tables, so it is a file of its own, loaded on first use. */
const separateTokenizer = {
	name: 'separate-tokenizer',
	setup: (esbuild) =>
		esbuild.onResolve({ filter: new RegExp(`^${TOKENIZER}$`) }, () => ({
			path: './tokenizer.js',
			external: true,
		})),
};

const classes = [...n8n.nodes, ...n8n.credentials].map((file) => ({
	file,
	name: basename(file).split('.')[0],
	source: file.replace(/^dist/, '.').replace(/\.js$/, ''),
}));

/** Bundles the code once, and gives each class the file that n8n expects to find it in. */
async function bundle() {
	const contents = classes.map(({ name, source }) => `export { ${name} } from '${source}';`);
	const main = await build({
		...common,
		stdin: { contents: contents.join('\n'), resolveDir: '.' },
		outfile: 'dist/bundle.js',
		plugins: [separateTokenizer],
	});
	const tokenizer = await build({
		...common,
		entryPoints: [TOKENIZER],
		outfile: 'dist/tokenizer.js',
		minify: true,
		// Also forbidden. Without it the tokenizer uses its own Unicode tables, as in a browser.
		define: { process: 'undefined' },
	});
	await writeNotices([main, tokenizer].flatMap(({ metafile }) => Object.keys(metafile.inputs)));
	for (const { file, name } of classes) {
		const path = posix.relative(dirname(file), 'dist/bundle.js');
		await mkdir(dirname(file), { recursive: true });
		await writeFile(file, `exports.${name} = require('${path}').${name};\n`);
	}
}

module.exports = { bundle };
