// n8n's package scanner, without its calls to npm and GitHub: the two checks it makes of a release.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
	analyzePackage,
	SOURCE_FILE_PATTERNS,
} from '@n8n/scan-community-package/scanner/scanner.mjs';
import { require } from 'tsx/cjs/api';

const { ROOT } = require('./n8n/command.ts', import.meta.url);
const { PACKAGE_NAME, packPackage, unpackPackage } = require('./n8n/package.ts', import.meta.url);

const TARBALL_FILE_PATTERNS = ['**/*.js', 'package.json'];

async function scan(label, folder, patterns) {
	// A clean pass has no message. The scanner also "passes", with one, where it found no files.
	const { passed, message, details } = await analyzePackage(folder, patterns);
	console.log(`${label}: ${message ?? 'passed'}${details ?? ''}`);
	if (!passed || message) process.exitCode = 1;
}

await scan('Source', ROOT, SOURCE_FILE_PATTERNS);

const folder = mkdtempSync(join(tmpdir(), 'token-billing-scan-'));
try {
	await packPackage();
	await unpackPackage(folder);
	await scan('Tarball', join(folder, 'node_modules', PACKAGE_NAME), TARBALL_FILE_PATTERNS);
} finally {
	rmSync(folder, { recursive: true, force: true });
}
