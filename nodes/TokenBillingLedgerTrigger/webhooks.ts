import type { IWebhookDescription, WebhookType } from 'n8n-workflow';
import { webhookDescriptionFields } from 'n8n-workflow';
import { isObject } from '../../lib/collections';
import { DEFAULT_PATH_PREFIX } from './fields';
import { routes } from './routes';

/** By the name of its webhook. n8n expects one to be named `default`. */
export const endpoints = new Map(
	routes
		.flatMap((route) => [route.path, ...(route.aliases ?? [])].map((path) => ({ route, path })))
		.map((one, index) => [index === 0 ? 'default' : `${one.route.method} ${one.path}`, one]),
);

/**
 * n8n works out the path of every route on each call. A resolver spares it an expression for each,
 * in those versions that take one.
 */
function pathField(path: string) {
	const template = `={{ ($parameter.settings?.pathPrefix || "${DEFAULT_PATH_PREFIX}").replace(/\\/+$/, "") }}/${path}`;
	const resolve = ({ settings }: { settings?: unknown }) => {
		const prefix = (isObject(settings) && settings.pathPrefix) || DEFAULT_PATH_PREFIX;
		return `${String(prefix).replace(/\/+$/, '')}/${path}`;
	};
	return webhookDescriptionFields?.({ path: { template, resolve } }) ?? { path: template };
}

export const webhooks: IWebhookDescription[] = [...endpoints].map(([name, { route, path }]) => ({
	name: name as WebhookType,
	httpMethod: route.method,
	isFullPath: true,
	responseMode: 'responseNode',
	ndvHideUrl: !route.isListed || path !== route.path,
	...pathField(path),
}));
