import { known, MakeError } from './errors';
import { holds } from './formulas';
import { isEmpty, toText } from './functions';

const TYPES = {
	text: toText,
	number: (value) => {
		if (Number.isNaN(Number(value))) throw new MakeError(`Invalid number: ${toText(value)}`);
		return Number(value);
	},
};

export class DataStore {
	records = new Map();
	capacity = Infinity;
	private readonly types;

	constructor({ spec }) {
		this.types = Object.fromEntries(spec.map(({ name, type }) => [name, type]));
	}

	add({ key, overwrite, data }) {
		if (this.records.has(key) && !overwrite) throw new MakeError('Duplicate key error');
		if (this.records.size >= this.capacity) throw new MakeError('Out of space');
		this.records.set(key, this.typed(data));
	}

	update({ key, data }) {
		if (!this.records.has(key)) throw new MakeError('The record does not exist');
		this.records.set(key, { ...this.records.get(key), ...this.typed(data) });
	}

	search({ filter, sort: [{ key: field, order }] }, limit) {
		return [...this.records]
			.map(([key, data]) => ({ key, data }))
			.filter(({ data }) => holds(filter, (name) => known(this.types, name, 'field') && data[name]))
			.sort((a, b) => order * (a.data[field] - b.data[field]))
			.slice(0, limit);
	}

	inState(state) {
		return this.search(
			{
				filter: [[{ a: 'state', o: 'text:equal', b: state }]],
				sort: [{ key: 'stored_ms', order: 1 }],
			},
			Infinity,
		).map(({ key, data }) => ({ key, ...data }));
	}

	private typed(data) {
		return Object.fromEntries(
			Object.entries(data).map(([name, value]) => {
				const convert = known(TYPES, known(this.types, name, 'field'), 'type');
				return [name, isEmpty(value) ? undefined : convert(value)];
			}),
		);
	}
}
