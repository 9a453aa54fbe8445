import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './command';

/** A self-signed certificate for names such as `IP:127.0.0.1`. Give `file` to NODE_EXTRA_CA_CERTS. */
export async function certificateFor(names: string[], folder: string) {
	const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
	await run('openssl', [
		...'req -x509 -nodes -days 1 -newkey rsa:2048 -subj /CN=loopback'.split(' '),
		...['-addext', `subjectAltName=${names.join(',')}`, '-keyout', key, '-out', cert],
	]);
	return { file: cert, key: readFileSync(key), cert: readFileSync(cert) };
}
