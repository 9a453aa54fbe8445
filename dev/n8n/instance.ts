import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { N8nApi } from './api';
import { atExit, freePort } from './command';
import { DataTables } from './data-tables';
import { unpackPackage } from './package';
import { N8nProcess } from './process';

export interface N8nOptions {
	env?: Record<string, string>;
	/** Installs the package into n8n's `nodes` folder. By default the packed tarball is unpacked. */
	install?: (nodesFolder: string) => Promise<void>;
	/** Runs once the owner is signed in. */
	afterStart?: (api: N8nApi) => Promise<void>;
}

export interface N8n {
	url: string;
	api: N8nApi;
	tables: DataTables;
	main: N8nProcess;
	stop(): Promise<void>;
}

/** A new n8n with an owner, in a temporary folder that `stop` removes. */
export async function startN8n({
	env,
	install = unpackPackage,
	afterStart,
}: N8nOptions = {}): Promise<N8n> {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-n8n-'));
	const main = new N8nProcess('start', await freePort(), { N8N_USER_FOLDER: folder, ...env });
	const url = `http://127.0.0.1:${main.port}`;
	const api = new N8nApi(url);
	const removeFolder = () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
	const cancelAtExit = atExit(removeFolder);
	const stop = async () => {
		await main.kill();
		cancelAtExit();
		removeFolder();
	};
	try {
		await install(join(folder, '.n8n/nodes'));
		await main.start();
		await api.setUpOwner();
		await afterStart?.(api);
	} catch (error) {
		await stop();
		throw error;
	}
	return { url, api, tables: new DataTables(api), main, stop };
}
