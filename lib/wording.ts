export const count = (number: number, noun: string): string =>
	`${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`;

const MAX_NAMED = 5;

/** Such as `a, b, c, d, e and 7 more`. */
export function someOf(names: string[]): string {
	const more = names.length - MAX_NAMED;
	return names.slice(0, MAX_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
