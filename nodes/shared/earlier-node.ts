import type {
	IDataObject,
	IExecuteFunctions,
	INodeExecutionData,
	INodeProperties,
} from 'n8n-workflow';
import { BillingError, quote } from '../../lib/errors';

// A table comes from a node named in a parameter. An expression such as `$('Node').all()` would
// copy it through n8n's expression sandbox, which has limits of 128 MB and five seconds.

export const earlierNodeField = (
	field: Pick<INodeProperties, 'displayName' | 'name' | 'description' | 'displayOptions'> & {
		example: string;
	},
): INodeProperties => {
	const { example, ...rest } = field;
	return { ...rest, type: 'string', default: '', placeholder: `e.g. ${example}` };
};

/** The rows that a node gave in its latest run, without the empty item of Always Output Data. */
export function rowsOfNode(context: IExecuteFunctions, nodeName: string): IDataObject[] {
	const ran = context.getParentNodes(context.getNode().name).some(({ name }) => name === nodeName);
	const node = ran ? context.getWorkflowDataProxy(0).$(nodeName) : undefined;
	if (!node?.isExecuted) {
		throw new BillingError(
			`No node named ${quote(nodeName)} ran before this one`,
			"If you renamed that node, put its new name into this node's parameters.",
		);
	}
	return rowsOf(node.all(0));
}

export const rowsOf = (items: INodeExecutionData[]): IDataObject[] =>
	items.map((item) => item.json).filter((json) => Object.keys(json).length > 0);

/** The rows of the node that a parameter names, or none where it is blank. */
export function rowsFromParameter(context: IExecuteFunctions, parameter: string): IDataObject[] {
	const nodeName = String(context.getNodeParameter(parameter, 0, '')).trim();
	return nodeName ? rowsOfNode(context, nodeName) : [];
}
