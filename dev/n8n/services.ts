// PostgreSQL and Redis on loopback, in temporary folders, for n8n's queue mode.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { atExit, freePort, run, waitFor } from './command';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function postgresProgram(name: string): string {
	const version = existsSync(DEBIAN_POSTGRES) && readdirSync(DEBIAN_POSTGRES).sort().at(-1);
	return version ? join(DEBIAN_POSTGRES, version, 'bin', name) : name;
}

/** PostgreSQL refuses to run as root. */
function postgresUser() {
	const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
	return process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
}

const succeeds = (work: Promise<unknown>) =>
	work.then(
		() => true,
		() => false,
	);

export interface Services {
	/** The settings that put n8n into queue mode on these servers. */
	n8nEnv: Record<string, string>;
	/** A Postgres credential for a database of the ledger's own. */
	ledgerCredential: object;
	/** Runs SQL in the ledger's database, and gives the rows as lines. */
	query(text: string): Promise<string>;
	stop(): Promise<void>;
}

export async function startServices(): Promise<Services> {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-services-'));
	const user = postgresUser();
	if (user) chownSync(folder, user.uid, user.gid);
	const data = join(folder, 'postgres');
	const [host, port, redisPort] = ['127.0.0.1', String(await freePort()), String(await freePort())];
	const asPostgres = { ...user, cwd: folder };
	const psql = (database: string, text: string) =>
		run(postgresProgram('psql'), [
			'-h',
			host,
			'-p',
			port,
			'-U',
			'billing',
			'-d',
			database,
			'-Atc',
			text,
		]);

	await run(
		postgresProgram('initdb'),
		['-D', data, '-U', 'billing', '-A', 'trust', '-E', 'UTF8', '--no-sync'],
		asPostgres,
	);
	const servers: ChildProcess[] = [
		spawn(postgresProgram('postgres'), ['-D', data, '-h', host, '-p', port, '-k', folder], {
			...asPostgres,
			stdio: 'ignore',
		}),
		spawn('redis-server', ['--bind', host, '--port', redisPort, '--save', ''], {
			cwd: folder,
			stdio: 'ignore',
		}),
	];
	const ended = Promise.all(servers.map((server) => once(server, 'exit')));
	const interrupt = () => servers.forEach((server) => server.kill('SIGINT'));
	const cancelAtExit = atExit(interrupt);
	await waitFor('PostgreSQL', () => succeeds(psql('postgres', 'CREATE DATABASE n8n')));
	await psql('postgres', 'CREATE DATABASE ledger');
	await waitFor('Redis', () => succeeds(run('redis-cli', ['-h', host, '-p', redisPort, 'ping'])));

	return {
		n8nEnv: {
			EXECUTIONS_MODE: 'queue',
			OFFLOAD_MANUAL_EXECUTIONS_TO_WORKERS: 'true',
			DB_TYPE: 'postgresdb',
			DB_POSTGRESDB_HOST: host,
			DB_POSTGRESDB_PORT: port,
			DB_POSTGRESDB_USER: 'billing',
			DB_POSTGRESDB_DATABASE: 'n8n',
			QUEUE_BULL_REDIS_HOST: host,
			QUEUE_BULL_REDIS_PORT: redisPort,
			N8N_ENCRYPTION_KEY: 'shared-by-main-and-workers',
		},
		ledgerCredential: {
			host,
			port: Number(port),
			database: 'ledger',
			user: 'billing',
			password: '',
		},
		query: async (text) => (await psql('ledger', text)).trim(),
		async stop() {
			cancelAtExit();
			interrupt();
			await ended;
			rmSync(folder, { recursive: true, force: true });
		},
	};
}
