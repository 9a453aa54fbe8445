import { formatNumber } from '../../format';
import { link } from '../../page/controls';
import { markup, type Part } from '../../page/markup';
import type { Fields } from '../visit';

export const skipOf = ({ skip = '' }: Fields): number =>
	/^\d{1,9}$/.test(skip) ? Number(skip) : 0;

export function pager({ done, ...query }: Fields, total: number, size: number): Part {
	const skip = skipOf(query);
	if (total <= size && skip === 0) return false;
	const [first, last] = [Math.min(total, skip + 1), Math.min(total, skip + size)].map(formatNumber);
	return markup`<nav class="spread" aria-label="Pages"><small>${first}–${last} of ${formatNumber(total)}</small><div class="actions">
		${skip > 0 && link({ ...query, skip: Math.max(0, skip - size) }, '‹ Previous', 'button')}
		${skip + size < total && link({ ...query, skip: skip + size }, 'Next ›', 'button')}</div></nav>`;
}
