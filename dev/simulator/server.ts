import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jsonReply } from './api/messages';
import { HOSTED_PATH, hostedPage } from './payments/hosted-pages';
import { Simulator } from './simulator';

const TICK_MS = 100;
const BACKLOG = 4096;

/** The simulator behind a loopback port, which serves the stream host's calls too. */
export class SimulatorServer extends Simulator {
	/** Such as `http://127.0.0.1:41234`. */
	url = '';
	private ticker?: NodeJS.Timeout;
	private readonly server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
		const chunks: Buffer[] = [];
		request.on('data', (chunk: Buffer) => chunks.push(chunk));
		request.on('end', () => void this.serve(request, Buffer.concat(chunks).toString(), response));
	});

	async listen(): Promise<this> {
		await once(this.server.listen(0, '127.0.0.1', BACKLOG), 'listening');
		this.url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
		// Invoices and error reports fall due while no request arrives.
		this.ticker = setInterval(() => this.gateway.account.catchUp(), TICK_MS).unref();
		return this;
	}

	async stop() {
		clearInterval(this.ticker);
		this.clearFaults();
		const closed = new Promise((resolve) => this.server.close(resolve));
		this.server.closeAllConnections();
		await closed;
	}

	/** The fields of an n8n credential that points here. */
	credential(apiKey = this.key) {
		return { apiKey, baseUrl: this.url };
	}

	private async serve(request: IncomingMessage, body: string, response: ServerResponse) {
		const { method = '', url: path = '', headers } = request;
		this.gateway.account.hostedUrl = `${this.url}${HOSTED_PATH}`;
		if (path.startsWith(HOSTED_PATH)) {
			const page = hostedPage(this.account, method, path, body);
			return void response.writeHead(page.status, page.headers).end(page.text);
		}
		const reply = await this.gateway
			.exchange({ method, path, headers, body })
			.catch((error: Error) => {
				const message = `The simulator failed: ${error.stack}`;
				return jsonReply(
					500,
					{ error: { type: 'api_error', message } },
					{ 'stripe-should-retry': 'false' },
				);
			});
		if (!reply) return void response.destroy();
		response.writeHead(reply.status, {
			'content-type': 'application/json',
			'content-length': Buffer.byteLength(reply.text),
			...reply.headers,
		});
		response.end(reply.text);
	}
}
