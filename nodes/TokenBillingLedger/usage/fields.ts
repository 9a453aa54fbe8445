import type { INodeProperties } from 'n8n-workflow';
import { textField } from '../../shared/fields';

export const customerField = (description: string): INodeProperties => ({
	...textField('Customer ID', 'customer', 'cus_A1b2C3', description),
	required: true,
});

export const timeField = (
	displayName: string,
	name: string,
	description: string,
): INodeProperties => ({
	displayName,
	name,
	type: 'dateTime',
	default: '',
	description,
});
