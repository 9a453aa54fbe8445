import { freePort } from './command';
import { N8nProcess } from './process';
import { startServices } from './services';
import { Stack } from './stack';

/** n8n in queue mode: a main process and two workers, on PostgreSQL and Redis. */
export async function startQueueMode(stripeCredential: object, env: Record<string, string> = {}) {
	const services = await startServices();
	const stack = await Stack.start(stripeCredential, { env: { ...services.n8nEnv, ...env } });
	await stack.addCredential('postgres', 'Ledger database', services.ledgerCredential);
	const newWorker = async () => new N8nProcess('worker', await freePort(), stack.n8n.main.env);
	const workers = [await newWorker(), await newWorker()];
	await Promise.all(workers.map((worker) => worker.start()));

	async function stop() {
		await Promise.all(workers.map((worker) => worker.kill()));
		await stack.n8n.stop();
		await services.stop();
	}
	return { stack, workers, query: services.query, stop };
}
