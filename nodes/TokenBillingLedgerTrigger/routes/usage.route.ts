import { INTAKE_LIMITS, recordUsage } from '../../../lib/ledger/intake';
import { readUsage } from '../../../lib/usage/read';
import { emptyReplyFor, isSignedByHelicone, USAGE_PATH_SUFFIXES } from '../../../lib/usage/senders';
import { readSettings } from '../fields';
import type { Route } from '../route';
import { readUsageBody } from '../usage-body';

export const usage: Route = {
	method: 'POST',
	path: 'usage',
	aliases: USAGE_PATH_SUFFIXES.map((suffix) => `usage${suffix}`),
	isListed: true,
	secret: 'intake',

	async isSigned({ headers, bytes }, credential) {
		const key = String(credential.heliconeSecret ?? '').trim();
		if (!key || !headers['helicone-signature']) return false;
		return isSignedByHelicone(await bytes(), headers, key);
	},

	async handle({ ledger, request, context }) {
		const { path, headers, query } = request;
		const { status, contentType } = emptyReplyFor(path, headers) ?? {};
		const bodiless = status && {
			status,
			...(contentType && { headers: { 'Content-Type': contentType } }),
		};
		// In protobuf, no bytes are an export with no spans, with which a sender tests its connection.
		if (bodiless && contentType && (await request.bytes()).length === 0) return bodiless;

		const { body, files } = await readUsageBody(request);
		const read = await readUsage(
			{ headers, query, body },
			{
				...readSettings(context).reading,
				...INTAKE_LIMITS,
				now: ledger.now(),
				markUntimed: true,
				loadFiles: files && (async () => files),
			},
		);
		const acknowledgement = await recordUsage(ledger, read);
		return bodiless || { body: acknowledgement };
	},
};
