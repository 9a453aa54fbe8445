import type { INodeProperties, IWebhookFunctions } from 'n8n-workflow';
import type { Json } from '../../lib/collections';
import { badField } from '../../lib/errors';
import { optionsField } from '../shared/fields';
import { quantitiesField, readingOptions, readOptionsFrom } from '../shared/reading-options';

export const DEFAULT_PATH_PREFIX = 'token-billing';
const DEFAULT_SECRET_HEADER = 'X-Billing-Secret';

export const properties: INodeProperties[] = [
	{
		displayName:
			'Once the workflow is published, send usage to the production URL that ends in <b>/usage</b>, with the intake secret in <b>X-Billing-Secret</b> or as a Bearer token. Only <b>/run</b> starts the workflow, so n8n saves no request.',
		name: 'notice',
		type: 'notice',
		default: '',
	},
	quantitiesField,
	{
		...optionsField([
			...readingOptions,
			{
				displayName: 'Path Prefix',
				name: 'pathPrefix',
				type: 'string',
				default: 'token-billing',
				noDataExpression: true,
				description: 'What every route starts with. A second ledger needs one of its own.',
			},
			{
				displayName: 'Secret Header',
				name: 'headerName',
				type: 'string',
				default: 'X-Billing-Secret',
				noDataExpression: true,
				description: 'The name of the header that carries a secret. A Bearer token always works.',
			},
		]),
		name: 'settings',
	},
	// With this, n8n leaves the body unread, so the secret and the size are checked before any parsing.
	{ displayName: 'Raw Body', name: 'options', type: 'hidden', default: { binaryData: true } },
];

export function readSettings(context: IWebhookFunctions) {
	const settings = context.getNodeParameter('settings', {}) as Json;
	const rules = context.getNodeParameter('quantities.values', []) as Json[];
	const secretHeader = String(settings.headerName || DEFAULT_SECRET_HEADER).trim();
	if (!/^[\w-]+$/.test(secretHeader)) {
		throw badField(
			'Secret Header',
			secretHeader,
			'cannot name a header',
			'Use letters and hyphens.',
		);
	}
	const pathPrefix = String(settings.pathPrefix || DEFAULT_PATH_PREFIX);
	if (!/^\/?[\w-]+(\/[\w-]+)*\/?$/.test(pathPrefix)) {
		const fix = 'Use letters, digits, hyphens and slashes.';
		throw badField('Path Prefix', pathPrefix, 'cannot start a path', fix);
	}
	return { secretHeader, reading: readOptionsFrom(settings, rules) };
}
