const { readdir, readFile, writeFile } = require('node:fs/promises');
const { join } = require('node:path');

const PACKAGE_FOLDER = /^.*node_modules\/(@[^/]+\/)?[^/]+/;

async function noticeOf(folder) {
	const { name, version } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
	const licence = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
	if (!licence) throw new Error(`${name} is bundled, and has no licence file to go with it.`);
	return `${name} ${version}\n\n${(await readFile(join(folder, licence), 'utf8')).trim()}\n`;
}

/** The licences of bundled packages ask for their text to travel with the code. */
async function writeNotices(bundledFiles) {
	const folders = new Set(bundledFiles.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
	const notices = await Promise.all([...folders].sort().map(noticeOf));
	await writeFile('dist/THIRD_PARTY_NOTICES.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
}

module.exports = { writeNotices };
