import { ApiError } from '../api/errors';

/** The objects of one type. */
export class Collection<T extends { id: string; deleted?: true }> {
	private readonly byId = new Map<string, T>();

	/** `everything` indexes the objects of all types, for `expand`. */
	constructor(
		private readonly noun: string,
		private readonly everything: Map<string, object>,
	) {}

	add(object: T): T {
		this.byId.set(object.id, object);
		this.everything.set(object.id, object);
		return object;
	}

	has(id: string): boolean {
		return this.byId.has(id);
	}

	/** A missing id is 404 in a path, and 400 in the parameter `param`, as a deleted one is too. */
	get(id: string, param?: string): T {
		const object = this.byId.get(id);
		if (object && !(param && object.deleted)) return object;
		throw new ApiError(param ? 400 : 404, `No such ${this.noun}: '${id}'`, {
			code: 'resource_missing',
			param: param ?? 'id',
		});
	}

	remove(id: string) {
		this.byId.delete(this.get(id).id);
	}

	/** Newest first, as Stripe lists them. */
	all(): T[] {
		return [...this.byId.values()].reverse();
	}
}
