import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { atExit, freePort, waitFor } from './command';
import { N8N, NODE, RUNTIME_PATH } from './runtime';

const OUTSIDE_CALLS = [
	'DIAGNOSTICS',
	'VERSION_NOTIFICATIONS',
	'TEMPLATES',
	'DYNAMIC_BANNERS',
	'PERSONALIZATION',
	'VERIFIED_PACKAGES',
	'LICENSE_AUTO_RENEW',
];

const LOOPBACK_ONLY = {
	...Object.fromEntries(OUTSIDE_CALLS.map((name) => [`N8N_${name}_ENABLED`, 'false'])),
	N8N_DISABLED_MODULES: 'mcp-registry',
	N8N_LISTEN_ADDRESS: '127.0.0.1',
	N8N_WORKER_SERVER_ADDRESS: '127.0.0.1',
	N8N_HOST: '127.0.0.1',
	N8N_SECURE_COOKIE: 'false',
};

/** Only what a program needs, so that the caller's own n8n or database settings stay out. */
const inherited = () =>
	Object.fromEntries(
		['HOME', 'USERPROFILE', 'SystemRoot', 'TMPDIR', 'TEMP'].map((name) => [
			name,
			process.env[name],
		]),
	);

/** One n8n process: the main one, or a worker. */
export class N8nProcess {
	log = '';
	private child?: ChildProcess;
	private cancelAtExit?: () => void;

	constructor(
		private readonly command: 'start' | 'worker',
		readonly port: number,
		public env: Record<string, string>,
	) {}

	get pid(): number | undefined {
		return this.child?.pid;
	}

	async start(): Promise<void> {
		const port = String(this.port);
		const child = spawn(NODE, [N8N, this.command], {
			env: {
				...inherited(),
				...LOOPBACK_ONLY,
				PATH: RUNTIME_PATH,
				N8N_PORT: port,
				N8N_RUNNERS_BROKER_PORT: String(await freePort()),
				...(this.command === 'worker' && {
					QUEUE_HEALTH_CHECK_ACTIVE: 'true',
					QUEUE_HEALTH_CHECK_PORT: port,
				}),
				...this.env,
			},
			stdio: ['ignore', 'pipe', 'pipe'],
			// Its own process group, so that its task runner ends with it.
			detached: process.platform !== 'win32',
		});
		this.child = child;
		this.cancelAtExit = atExit(this.signalGroup);
		for (const stream of [child.stdout, child.stderr])
			stream.on('data', (data) => (this.log += data));
		await waitFor('n8n to start', () => {
			if (child.exitCode !== null) throw new Error(`n8n did not start:\n${this.log.slice(-4000)}`);
			return fetch(`http://127.0.0.1:${port}/healthz/readiness`).then(
				(reply) => reply.ok,
				() => false,
			);
		});
	}

	/** SIGKILL: nothing is flushed, as in a power cut. */
	async kill(): Promise<void> {
		this.cancelAtExit?.();
		if (!this.child || this.child.exitCode !== null || this.child.signalCode !== null) return;
		const exited = once(this.child, 'exit');
		this.signalGroup();
		await exited;
	}

	private readonly signalGroup = () => {
		if (!this.pid || this.child?.exitCode !== null) return;
		process.kill(process.platform === 'win32' ? this.pid : -this.pid, 'SIGKILL');
	};
}
