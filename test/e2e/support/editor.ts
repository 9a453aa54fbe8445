import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Locator, Page } from 'playwright-core';
import { waitFor } from '../../../dev/n8n/command';
import { workflowPath } from '../../../dev/workflows/files';

/** What a user does in n8n's editor. Set SCREENSHOTS to a folder to see each step in both themes. */
export class Editor {
	private readonly openRequests = new Set();

	constructor(readonly page: Page) {
		page.setDefaultTimeout(30_000);
		page.on('dialog', (leavingUnsaved) => leavingUnsaved.accept());
		page.on('request', (request) => this.openRequests.add(request));
		page.on('requestfinished', (request) => this.openRequests.delete(request));
		// Requests of a page that was left may never end.
		page.on('domcontentloaded', () => this.openRequests.clear());
		page.on('requestfailed', (request) => this.openRequests.delete(request));
	}

	part(id: string, within: Page | Locator = this.page) {
		return within.locator(`[data-test-id="${id}"]`);
	}

	node(name: string) {
		return this.page.locator(`[data-test-id="canvas-node"][data-node-name="${name}"]`);
	}

	/** Waits until what the page asked of n8n, such as a table's columns, is answered and drawn. */
	async settle() {
		await waitFor(
			'the editor to settle',
			async () => {
				const wasIdle = this.openRequests.size === 0;
				await this.page.evaluate(
					'new Promise((idle) => requestIdleCallback(idle, { timeout: 500 }))',
				);
				return wasIdle && this.openRequests.size === 0;
			},
			30_000,
		);
	}

	async goto(path: string) {
		await this.page.goto(path);
		this.openRequests.clear();
		await this.part('node-creator-plus-button').waitFor();
		await this.settle();
	}

	async import(name: string) {
		await this.goto('/workflow/new');
		await this.part('workflow-import-input').setInputFiles(workflowPath(name));
		await this.part('canvas-node').first().waitFor();
		await this.part('zoom-to-fit').click();
		await this.settle();
	}

	async search(word: string) {
		const bar = this.part('node-creator-search-bar');
		if (!(await bar.isVisible())) await this.part('node-creator-plus-button').click();
		await bar.fill(word);
	}

	/** An entry of the nodes panel. */
	listed(label: string | RegExp) {
		return this.part('node-creator').getByText(label, { exact: true }).first();
	}

	/** Adds a node after the selected one, and leaves it open. */
	async add(name: string, action: string) {
		await this.search(name);
		await this.listed(name).click();
		await this.listed(action).click();
		await this.part('node-parameters').waitFor();
	}

	async open(name: string) {
		await this.node(name).dblclick();
		await this.part('node-parameters').waitFor();
		await this.settle();
	}

	async close() {
		await this.part('ndv-close-button').click();
		await this.part('node-parameters').waitFor({ state: 'hidden' });
	}

	async fill(parameter: string, value: string) {
		const field = this.part(`parameter-input-${parameter}`).locator('input, textarea').first();
		await field.fill(value);
		await field.blur();
	}

	async choose(parameter: string, label: string) {
		await this.part(`parameter-input-${parameter}`).click();
		await this.page.getByRole('option').getByText(label, { exact: true }).click();
	}

	async pickFromList(parameter: string, label: string) {
		await this.part('rlc-input', this.part(`resource-locator-${parameter}`)).click();
		await this.part('rlc-item').filter({ hasText: label, visible: true }).click();
	}

	/** Runs the open node, and gives the text of its output pane once that holds `expected`. */
	async execute(expected: string) {
		await this.part('node-execute-button').first().click();
		const pane = this.part('output-panel');
		await pane.getByText(expected).first().waitFor();
		return await pane.innerText();
	}

	async executeWorkflow(lastNode: string) {
		await this.part('execute-workflow-button').click();
		await this.part('canvas-node-status-success', this.node(lastNode)).waitFor();
	}

	/** Presses the button that a trigger shows when it is pointed at. */
	async executeFrom(trigger: string, lastNode: string) {
		await this.node(trigger).hover();
		await this.part(`execute-workflow-button-${trigger}`).click();
		await this.part('canvas-node-status-success', this.node(lastNode)).waitFor();
	}

	async download(click: () => Promise<void>) {
		const [file] = await Promise.all([this.page.waitForEvent('download'), click()]);
		return { name: file.suggestedFilename(), content: await text(await file.createReadStream()) };
	}

	/** The nodes as the editor holds them, saved or not. Their issues show only in tooltips. */
	nodes() {
		return this.page.evaluate(`(() => {
			const { _s: stores } = document.querySelector('#app').__vue_app__.config.globalProperties.$pinia;
			const id = location.pathname.split('/')[2];
			const [, store] = [...stores].find(([key, one]) => key.includes(id) && one.allNodes);
			return JSON.parse(JSON.stringify(store.allNodes));
		})()`) as Promise<Array<Record<string, never>>>;
	}

	async screenshot(name: string) {
		const folder = process.env.SCREENSHOTS;
		if (!folder) return;
		mkdirSync(folder, { recursive: true });
		for (const colorScheme of ['dark', 'light'] as const) {
			await this.page.emulateMedia({ colorScheme });
			await this.settle();
			const path = join(folder, `${name.replace(/\W+/g, '-')}.${colorScheme}.png`);
			await this.page.screenshot({ path, animations: 'disabled' });
		}
	}
}
