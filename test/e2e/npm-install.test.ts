import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { npmInstall } from '../../dev/npm-install';

const MANIFEST = { name: 'small', version: '1.0.0' };

let folder, registry, said;

beforeEach(() => {
	folder = mkdtempSync(join(tmpdir(), 'token-billing-install-'));
	said = [];
});

afterEach(() => {
	registry.close();
	rmSync(folder, { recursive: true });
});

const installed = () => existsSync(join(folder, 'node_modules/small/package.json'));

/** Installs from a loopback registry of one package. `fault` may answer a request in its place. */
async function install(dependencies, fault, lacks?) {
	mkdirSync(join(folder, 'package'));
	writeFileSync(join(folder, 'package/package.json'), JSON.stringify(MANIFEST));
	execFileSync('tar', ['-czf', 'small.tgz', 'package'], { cwd: folder });
	registry = createServer((request, response) => {
		const dist = { tarball: `http://${request.headers.host}/small.tgz` };
		const body = request.url.endsWith('.tgz')
			? readFileSync(join(folder, 'small.tgz'))
			: JSON.stringify({ name: 'small', versions: { '1.0.0': { ...MANIFEST, dist } } });
		if (!fault(request, response, body)) response.end(body);
	});
	await once(registry.listen(0, '127.0.0.1'), 'listening');
	writeFileSync(join(folder, 'package.json'), JSON.stringify(dependencies));
	const args = [
		...'install --no-audit --no-update-notifier --noproxy=127.0.0.1 --fetch-retries=0'.split(' '),
		`--registry=http://127.0.0.1:${registry.address().port}`,
		`--cache=${join(folder, 'cache')}`,
	];
	await npmInstall(args, { cwd: folder, lacks, pauseMs: 0, say: (text) => said.push(text) });
}

/** Sends half of a reply and hangs up, until the install has been resumed. */
const breakOff = (path) => (request, response, body) => {
	if (request.url !== path || said.length > 0) return false;
	response.writeHead(200, { 'content-length': body.length });
	response.write(body.slice(0, body.length / 2), () => response.destroy());
	return true;
};

test.each(['/small', '/small.tgz'])('a reply for %s that breaks off is resumed', async (path) => {
	await install({ dependencies: { small: '1.0.0' } }, breakOff(path));
	expect(said).toHaveLength(1);
	expect(installed()).toBe(true);
});

test('so is one that breaks off while npm builds a package from git', async () => {
	const source = join(folder, 'source');
	mkdirSync(source);
	const needs = { devDependencies: { small: '1.0.0' }, scripts: { prepare: 'node -e 0' } };
	writeFileSync(join(source, 'package.json'), JSON.stringify({ ...MANIFEST, ...needs }));
	const author = '-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false';
	for (const command of ['init -q', 'add .', `${author} commit -qm source`]) {
		execFileSync('git', command.split(' '), { cwd: source, stdio: 'ignore' });
	}
	await install({ dependencies: { small: `git+${pathToFileURL(source)}` } }, breakOff('/small'));
	expect(said).toHaveLength(1);
	expect(installed()).toBe(true);
});

test('a needed optional package that npm passed over is fetched again', async () => {
	const lacks = () => (installed() ? undefined : 'small');
	await install({ optionalDependencies: { small: '1.0.0' } }, breakOff('/small.tgz'), lacks);
	expect(said).toHaveLength(1);
	expect(installed()).toBe(true);
});

test('a package that does not exist fails at once, in the words of npm', async () => {
	const notFound = (_, response) => response.writeHead(404).end();
	await expect(install({ dependencies: { small: '1.0.0' } }, notFound)).rejects.toThrow('E404');
	expect(said).toEqual([]);
});
