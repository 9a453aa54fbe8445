import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../dev/n8n/command';

const demo = (...args) =>
	spawnSync('npm', ['run', '--silent', 'demo', '--', ...args], {
		cwd: ROOT,
		encoding: 'utf8',
		timeout: 240_000,
	});

test('the demo goes from costs to invoices, and its second run bills nothing', () => {
	const { status, stdout, stderr } = demo();
	expect({ status, stderr }).toMatchObject({ status: 0 });
	expect(stdout).toContain('example-model,input,USD,0.3200,');
	expect(stdout).toContain('example-model,output,USD,0.4800,');
	expect(stdout).toContain('posted 3 events, and the second 0.');
	// 20,000 input tokens at 0.32 per 1K and 5,000 output tokens at 0.48, with one record sent twice.
	expect(stdout).toMatch(/cus_harbor +8\.80 +8\.80 +4\.40 +4\.40 +equal/);
});

test("with a user's file, it exits non-zero when Stripe does not invoice all that is due", () => {
	const folder = mkdtempSync(join(tmpdir(), 'token-billing-demo-'));
	const file = join(folder, 'usage.csv');
	writeFileSync(
		file,
		[
			'id;customer_ref;model;timestamp;input_tokens;output_tokens',
			'1;team-a;my-model;2024-05-01 10:00;1000;200',
			'2;team-b;my-model;2099-01-01 10:00;7000;0',
		].join('\r\n'),
	);
	const { status, stdout } = demo(file);
	rmSync(folder, { recursive: true });
	// 1,000 input tokens at 0.32 per 1K and 200 output tokens at 0.48 are 0.416.
	expect(stdout).toMatch(/cus_demo1 +0\.42 +0\.42 .* equal/);
	expect(stdout).toMatch(/cus_demo2 +2\.24 +0\.00 .* DIFFERS/);
	expect(stdout).toContain('Held as in_future (1)');
	expect(status).toBe(1);
});
