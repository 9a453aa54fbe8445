import { escapeHtml } from '../../html';

/** Text that is safe to put into the page as it is. */
export class Markup {
	constructor(readonly text: string) {}
}

export type Part = Markup | string | number | false | null | undefined | Part[];

function render(part: Part): string {
	if (part instanceof Markup) return part.text;
	if (Array.isArray(part)) return part.map(render).join('');
	return part === false || part === undefined || part === null ? '' : escapeHtml(String(part));
}

/** A template that escapes all that is put into it, so that no caller can forget to. */
export const markup = (strings: TemplateStringsArray, ...parts: Part[]): Markup =>
	new Markup(
		strings.map((text, index) => text.replace(/\n\s*/g, '\n') + render(parts[index])).join(''),
	);
