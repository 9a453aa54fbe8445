/** Something that the evaluator does not model. No error handler catches it, so the test fails. */
export class Unknown extends Error {}

/** An error that Make itself would raise, and that a module's handler may catch. */
export class MakeError extends Error {}

export function known(table, name, kind) {
	if (Object.hasOwn(table, name)) return table[name];
	throw new Unknown(`The evaluator does not know the ${kind} "${name}"`);
}
