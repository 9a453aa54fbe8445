import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runMainJob } from '../../dev/demo/main-job';
import { report } from '../../dev/demo/report';
import { readUsageFile, SAMPLE_FILE } from '../../dev/demo/usage-file';
import { ROOT, run } from '../../dev/n8n/command';
import { PACKAGE_NAME, TARBALL } from '../../dev/n8n/package';
import { Stack } from '../../dev/n8n/stack';
import { npmInstall } from '../../dev/npm-install';
import { shippedNames } from '../../dev/workflows/files';
import { n8n as manifest, version } from '../../package.json';
import { useSimulator } from '../support/simulator';
import { startRegistry } from './support/registry';

/** Those with which n8n installs a package's dependencies. */
const N8N_FLAGS = '--bin-links=false --install-strategy=shallow --ignore-scripts=true'.split(' ');

const simulator = useSimulator();

/** Runs `npm install` in n8n's own folder for community nodes, far from this checkout. */
const installWith =
	(...args) =>
	async (folder) => {
		mkdirSync(folder, { recursive: true });
		writeFileSync(join(folder, 'package.json'), '{}');
		await npmInstall(['install', '--no-audit', '--no-fund', ...args], { cwd: folder });
		const installed = readdirSync(join(folder, 'node_modules'));
		expect(installed.filter((name) => !name.startsWith('.'))).toEqual([PACKAGE_NAME]);
	};

/** The demo's job: from costs to an invoice, with the metering run twice. */
async function expectMainJob(n8nOptions) {
	const file = await readUsageFile(SAMPLE_FILE);
	const stack = await Stack.start(simulator.credential(), n8nOptions);
	try {
		const job = await runMainJob(stack, simulator, file);
		expect(report(job, file).faults).toEqual([]);
		expect(job.newEvents.map((count) => count > 0)).toEqual([true, false]);
	} finally {
		await stack.n8n.stop();
	}
}

test('the tarball holds what users need, and nothing else', async () => {
	const listing = await run('tar', ['-tzf', TARBALL]);
	const files = listing
		.trim()
		.split(/\r?\n/)
		.map((path) => path.replace(/^package\//, ''));
	const icons = (entry) => {
		const stem = entry.replace(
			/\/(.)(\w+?)(Api)?\.\w+\.js$/,
			(_, a, b) => `/${a.toLowerCase()}${b}`,
		);
		return [`${stem}.svg`, `${stem}.dark.svg`];
	};
	expect(files.sort()).toEqual(
		[
			...['LICENSE', 'README.md', 'package.json'],
			...['dist/bundle.js', 'dist/tokenizer.js', 'dist/THIRD_PARTY_NOTICES.txt'],
			...[...manifest.nodes, ...manifest.credentials].flatMap((entry) => [entry, ...icons(entry)]),
			...manifest.nodes.map((entry) => entry.replace(/\.js$/, '.json')),
			...shippedNames().map((name) => `workflows/${name}.json`),
			...['usage-intake', 'hourly-metering', 'data-structure', 'data-structure-sample'].map(
				(name) => `workflows/make/${name}.json`,
			),
		].sort(),
	);
});

test('installed from the tarball, with no scripts and no network, it bills usage', () =>
	expectMainJob({ install: installWith(TARBALL, '--offline', ...N8N_FLAGS) }));

// A download of the source has no repository to install from.
const inGitCheckout = existsSync(join(ROOT, '.git')) ? test : test.skip;

inGitCheckout('installed from a git URL, it builds itself and bills usage', () =>
	expectMainJob({ install: installWith(`git+${pathToFileURL(ROOT)}`, '--prefer-offline') }),
);

test('installed through Community Nodes, it loads every node and bills usage', async () => {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-registry-'));
	const registry = await startRegistry(folder);
	async function afterStart(api) {
		expect(await api.call('GET', '/community-packages')).toEqual([]);
		const installed = await api.call('POST', '/community-packages', { name: PACKAGE_NAME });
		expect(installed.installedVersion).toBe(version);
		expect(installed.installedNodes).toHaveLength(manifest.nodes.length);
	}
	try {
		await expectMainJob({ env: registry.env, install: async () => {}, afterStart });
		expect(registry.requests).toContainEqual(expect.stringMatching(/\.tgz$/));
	} finally {
		registry.stop();
		rmSync(folder, { recursive: true });
	}
});
