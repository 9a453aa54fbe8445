import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createProxy } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { certificateFor } from '../../../dev/n8n/certificate';
import { PACKAGE_NAME, TARBALL } from '../../../dev/n8n/package';
import { version } from '../../../package.json';

const NPM = 'registry.npmjs.org';

/** n8n asks this host whether a package is banned. */
const N8N = 'api.n8n.io';

function replies() {
	const tarball = readFileSync(TARBALL);
	const base = `${NPM}/${PACKAGE_NAME}`;
	const file = `${base}/-/${PACKAGE_NAME}-${version}.tgz`;
	const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
	const manifest = { name: PACKAGE_NAME, version, dist: { tarball: `https://${file}`, integrity } };
	const versions = { 'dist-tags': { latest: version }, versions: { [version]: manifest } };
	return new Map<string, string | Buffer>([
		[base, JSON.stringify({ name: PACKAGE_NAME, ...versions })],
		[`${base}/latest`, JSON.stringify(manifest)],
		[file, tarball],
		[`${N8N}/api/package`, JSON.stringify({ status: 'OK' })],
	]);
}

/**
 * A mock of the two public hosts that a Community Nodes install calls. n8n keeps its default
 * registry (naming another is a licensed feature), and gets a loopback proxy that answers for them.
 * The proxy opens no connection of its own. Only a process given `env` trusts its certificate.
 */
export async function startRegistry(folder) {
	const { file, ...tls } = await certificateFor([`DNS:${NPM}`, `DNS:${N8N}`], folder);
	const served = replies();
	const requests = [];
	const hosts = createServer(tls, (request, response) => {
		const address = request.headers.host + request.url;
		requests.push(address);
		response.writeHead(served.has(address) ? 200 : 404, { connection: 'close' });
		response.end(served.get(address));
	});
	const proxy = createProxy().on('connect', (_, socket) => {
		socket.write('HTTP/1.1 200 OK\r\n\r\n');
		hosts.emit('connection', socket);
	});
	await once(proxy.listen(0, '127.0.0.1'), 'listening');
	const url = `http://127.0.0.1:${proxy.address().port}`;
	return {
		requests,
		env: {
			HTTPS_PROXY: url,
			NODE_EXTRA_CA_CERTS: file,
			// Set outright, since an npmrc on the machine would win over the two above.
			npm_config_https_proxy: url,
			npm_config_cafile: file,
			npm_config_cache: join(folder, 'npm-cache'),
			npm_config_update_notifier: 'false',
		},
		stop: () => proxy.close(),
	};
}
