import { isObject, type Json } from '../../lib/collections';
import { BillingError } from '../../lib/errors';
import { parseJson } from '../../lib/json';
import { checkCanBeParsed, formIn, notJson, Refusal, type Request, textOf } from './request';

interface UsageBody {
	body: unknown;
	/** The files of an upload. */
	files?: Uint8Array[];
}

const noUsage = () =>
	new BillingError(
		'The body is empty',
		"Send a usage record, a list of them, a provider's reply or a file.",
	);

/** Some senders label JSON Lines as JSON. They are passed on as bytes. */
function fromJson(bytes: Buffer): unknown {
	const text = textOf(bytes);
	const value = parseJson(text);
	if (value !== undefined) return value;
	if (isObject(parseJson(text.trimStart().split('\n', 1)[0] ?? ''))) return bytes;
	throw text.trim() === '' ? noUsage() : notJson();
}

/** Parsed in memory. n8n would write each file to disk first. */
async function fromUpload(bytes: Buffer, { headers }: Request): Promise<UsageBody> {
	const upload = new Response(bytes, { headers: { 'content-type': `${headers['content-type']}` } });
	const form = await upload.formData().catch(() => undefined);
	if (!form) throw new Refusal(422, 'The upload cannot be read', 'Send the file as the body.');
	const body: Json = {};
	const files: Uint8Array[] = [];
	for (const [name, value] of form) {
		if (typeof value === 'string') body[name] = value;
		else files.push(Buffer.from(await value.arrayBuffer()));
	}
	return { body, files };
}

async function decode(bytes: Buffer, request: Request): Promise<UsageBody> {
	const { contentType } = request;
	if (contentType === 'application/json') return { body: fromJson(bytes) };
	if (contentType === 'multipart/form-data') return await fromUpload(bytes, request);
	const form = contentType.endsWith('urlencoded') ? formIn(textOf(bytes), contentType) : undefined;
	return { body: form ?? bytes };
}

/** The body as lib/usage takes it: parsed JSON, a form's fields, or else its bytes. */
export async function readUsageBody(request: Request): Promise<UsageBody> {
	const bytes = await request.bytes();
	if (bytes.length < 100 && /^\s*(\{\s*\}|null|"")?\s*$/.test(textOf(bytes))) throw noUsage();
	checkCanBeParsed(bytes);
	return await decode(bytes, request);
}
