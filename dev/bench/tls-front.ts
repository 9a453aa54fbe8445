import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { certificateFor } from '../n8n/certificate';

/** Serves a loopback http address over https too. Only a process given `env` trusts it. */
export async function startTlsFront(target: string) {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-tls-'));
	const { file, ...tls } = await certificateFor(['IP:127.0.0.1'], folder);
	const { hostname: host, port } = new URL(target);
	// Left to itself, Node 20 can choose P-384, which doubles the cost of a handshake.
	const server = createServer({ ...tls, ecdhCurve: 'X25519', noDelay: true }, (socket) => {
		// A connection that breaks shows in the benchmark's own count of tokens.
		pipeline(socket, connect({ host, port: Number(port), noDelay: true }), socket, () => {});
	});
	await once(server.listen(0, '127.0.0.1'), 'listening');
	return {
		url: `https://127.0.0.1:${(server.address() as AddressInfo).port}`,
		env: { NODE_EXTRA_CA_CERTS: file },
		stop() {
			server.close();
			rmSync(folder, { recursive: true });
		},
	};
}
