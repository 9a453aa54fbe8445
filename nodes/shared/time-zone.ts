import type { INodeProperties } from 'n8n-workflow';

/** An entry for a node's Options collection. */
export const timeZoneOption: INodeProperties = {
	displayName: 'Time Zone',
	name: 'timeZone',
	type: 'string',
	default: 'UTC',
	placeholder: 'e.g. Europe/Berlin',
	description: 'For timestamps that name no zone. Hours and days are always those of UTC.',
};
