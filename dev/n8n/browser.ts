import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import type { N8n } from './instance';

function chromiumPath(): string {
	const found = (process.env.PATH ?? '')
		.split(delimiter)
		.flatMap((folder) =>
			['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
		)
		.find(existsSync);
	const path = process.env.CHROMIUM ?? found;
	if (!path) throw new Error('Install Chromium, or set CHROMIUM to the path of its program.');
	return path;
}

/** A headless browser that can reach this machine only. */
export const launchBrowser = (): Promise<Browser> =>
	chromium.launch({
		executablePath: chromiumPath(),
		args: [
			'--disable-gpu',
			'--disable-quic',
			'--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
		],
	});

/** A page that is signed in to the editor as the owner. */
export async function editorPage(
	browser: Browser,
	n8n: N8n,
	options: Parameters<Browser['newContext']>[0] = {},
) {
	const context = await browser.newContext({
		viewport: { width: 1600, height: 1000 },
		baseURL: n8n.url,
		...options,
	});
	const [name = '', value = ''] = n8n.api.cookie.split('=');
	await context.addCookies([{ name, value, url: n8n.url }]);
	return await context.newPage();
}
