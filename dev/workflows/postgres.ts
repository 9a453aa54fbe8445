// Gives a workflow's PostgreSQL form: the same canvas, with each ledger table's node turned into SQL.
// The small tables that users edit (prices, customers) stay in Data Tables.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { INode, INodeParameters } from 'n8n-workflow';
import { INBOX, LEDGER, RECEIPTS, SEEN } from '../../lib/ledger/tables';
import { Canvas, type NodeSpec, type WorkflowJson } from './builder';
import { builtIn } from './nodes';

const TABLES: string[] = [INBOX, LEDGER, SEEN, RECEIPTS].map(({ name }) => name);
const SCHEMA = readFileSync(join(__dirname, '../../workflows/postgres/schema.sql'), 'utf8');
const OPERATORS: Record<string, string> = { eq: '=', neq: '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' };

interface DataTableParameters {
	operation: string;
	tableName?: string;
	dataTableId?: { value: string };
	filters?: { conditions: Array<{ keyName: string; condition: string; keyValue?: unknown }> };
	columns?: { value?: Record<string, unknown> };
	limit?: number;
}

const postgres = (parameters: object) => builtIn('postgres', 2.6, parameters);

/** `values` are n8n expressions. They reach the query as parameters, never as its text. */
export const sql = (query: string, values: string[] = []): NodeSpec =>
	postgres({
		operation: 'executeQuery',
		query,
		options: values.length
			? { queryReplacement: `={{ [${values.map((value) => value.slice(3, -2).trim()).join(', ')}] }}` }
			: {},
	});

const insertItems = (table: string) =>
	postgres({
		operation: 'insert',
		schema: { __rl: true, mode: 'name', value: 'public' },
		table: { __rl: true, mode: 'name', value: table },
		columns: { mappingMode: 'autoMapInputData', value: {}, matchingColumns: [], schema: [] },
		options: { skipOnConflict: true, outputColumns: ['id'] },
	});

function translate(table: string, parameters: DataTableParameters, returning: string): NodeSpec {
	const { operation, filters, columns, limit } = parameters;
	const values: string[] = [];
	const term = (value: unknown) =>
		String(value).startsWith('={{') ? `$${values.push(String(value))}` : `'${value}'`;
	const fields = Object.entries(columns?.value ?? {}).map(([name, value]) => [`"${name}"`, term(value)]);
	const conditions = (filters?.conditions ?? []).map(({ keyName, condition, keyValue }) => {
		// The version of a new ledger is null.
		const operator = keyName === 'version' ? 'IS NOT DISTINCT FROM' : OPERATORS[condition];
		if (!operator) throw new Error(`No SQL for the condition ${condition}`);
		return `"${keyName}" ${operator} ${term(keyValue)}`;
	});
	const where = conditions.length > 0 ? `\nWHERE ${conditions.join(' AND ')}` : '';

	switch (operation) {
		case 'create':
			return sql(SCHEMA);
		case 'insert':
			return insertItems(table);
		case 'get':
			return sql(`SELECT * FROM ${table}${where}\nORDER BY id${limit ? ` LIMIT ${limit}` : ''}`, values);
		case 'deleteRows':
			return sql(`DELETE FROM ${table}${where}`, values);
		case 'upsert': {
			const [names, terms] = [0, 1].map((part) => fields.map((field) => field[part]).join(', '));
			return sql(`INSERT INTO ${table} (${names}) VALUES (${terms}) ON CONFLICT DO NOTHING`, values);
		}
		case 'update': {
			// Locks are taken in order, so runs cannot deadlock. As a SELECT, no match gives no item.
			const chosen = `WITH chosen AS (SELECT id FROM ${table}${where} ORDER BY id FOR UPDATE)`;
			const set = fields.map((field) => field.join(' = ')).join(', ');
			const changed = `UPDATE ${table} SET ${set}\nWHERE id IN (SELECT id FROM chosen) RETURNING ${returning}`;
			return sql(`${chosen},\nchanged AS (${changed})\nSELECT * FROM changed`, values);
		}
		default:
			throw new Error(`No SQL for the operation ${operation}`);
	}
}

/** A note above everything else on the canvas. */
function credentialNote(name: string, nodes: INode[]): INode[] {
	const top = Math.min(...nodes.map(({ position }) => position[1]));
	const text = '## PostgreSQL\nPick your Postgres credential in each Postgres step. Use the PostgreSQL form of every workflow that has one.';
	const { nodes: notes } = new Canvas(name).note(text, [0, 0], [4, -1]).toJSON();
	return notes.map((note) => ({ ...note, position: [note.position[0], top - 112] }));
}

interface Changes {
	/** Nodes that are written by hand, by name. */
	replace?: Record<string, NodeSpec>;
	/** Updates whose rows are read by later nodes. The others give ids only. */
	returnRows?: string[];
}

export function onPostgres(canvas: Canvas, { replace = {}, returnRows = [] }: Changes = {}): WorkflowJson {
	const workflow = canvas.toJSON();
	const nodes = workflow.nodes.map((node): INode => {
		const parameters = node.parameters as unknown as DataTableParameters;
		const table = parameters.tableName ?? parameters.dataTableId?.value ?? '';
		if (!TABLES.includes(table)) return node;
		const spec = replace[node.name] ?? translate(table, parameters, returnRows.includes(node.name) ? '*' : 'id');
		return { ...node, ...spec, parameters: spec.parameters as INodeParameters };
	});
	const name = `${workflow.name} (PostgreSQL)`;
	return { ...workflow, name, nodes: [...nodes, ...credentialNote(name, nodes)] };
}
