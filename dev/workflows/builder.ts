import { createHash } from 'node:crypto';
import type { IConnections, INode, INodeParameters } from 'n8n-workflow';

const COLUMN_WIDTH = 224;
const ROW_HEIGHT = 192;

/** A place on the canvas, as a column and a row. Halves are allowed. */
export type Cell = [column: number, row: number];

export type NodeSpec = Pick<INode, 'type' | 'typeVersion'> &
	Partial<Pick<INode, 'credentials' | 'executeOnce' | 'alwaysOutputData' | 'onError' | 'retryOnFail' | 'maxTries' | 'waitBetweenTries'>> & {
		parameters: object;
	};

export interface WorkflowJson {
	name: string;
	nodes: INode[];
	connections: IConnections;
	settings: object;
}

const snap = (pixels: number) => Math.round(pixels / 16) * 16;

/** An id that stays the same from build to build, in the form that n8n gives its own. */
function stableId(seed: string): string {
	const hex = createHash('sha256').update(seed).digest('hex');
	return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

/** Lays out a workflow, and gives the JSON that n8n imports. */
export class Canvas {
	private readonly nodes: INode[] = [];
	private readonly connections: IConnections = {};

	constructor(
		private readonly name: string,
		private readonly settings: object = {},
	) {}

	add(name: string, [column, row]: Cell, { parameters, ...spec }: NodeSpec): this {
		const id = stableId(`${this.name}/${name}`);
		this.nodes.push({
			id,
			name,
			...spec,
			position: [snap(column * COLUMN_WIDTH), snap(row * ROW_HEIGHT)],
			parameters: parameters as INodeParameters,
			...(/(webhook|(Billing|Ledger|form)Trigger)$/.test(spec.type) && { webhookId: id }),
		});
		return this;
	}

	/** Adds nodes from left to right, each fed by the first output of the one before. */
	row([column, row]: Cell, steps: Record<string, NodeSpec>): this {
		Object.entries(steps).forEach(([name, spec], index) => this.add(name, [column + index, row], spec));
		return this.chain(...Object.keys(steps));
	}

	chain(...names: string[]): this {
		names.slice(1).forEach((name, index) => this.connect(names[index] as string, name));
		return this;
	}

	connect(from: string, to: string, { output = 0, input = 0, type = 'main' } = {}): this {
		const outputs = ((this.connections[from] ??= {})[type] ??= []);
		while (outputs.length <= output) outputs.push([]);
		outputs[output]?.push({ node: to, type: type as 'main', index: input });
		return this;
	}

	/** A sticky note behind the nodes from one cell to another, with its text above them. */
	note(content: string, [left, top]: Cell, [right, bottom]: Cell, { color = 7, textHeight = 112 } = {}): this {
		const title = content.split('\n')[0]?.replace(/^#+ /, '');
		return this.add(`Note: ${title}`, [left - 48 / COLUMN_WIDTH, top - textHeight / ROW_HEIGHT], {
			type: 'n8n-nodes-base.stickyNote',
			typeVersion: 1,
			parameters: {
				content,
				color,
				width: snap((right - left) * COLUMN_WIDTH + 208),
				height: snap((bottom - top) * ROW_HEIGHT + textHeight + 176),
			},
		});
	}

	toJSON(): WorkflowJson {
		const { name, nodes, connections } = this;
		return { name, nodes, connections, settings: { executionOrder: 'v1', ...this.settings } };
	}
}
