import { formatMinute } from '../../reports/calendar';
import { type Markup, markup } from '../../reports/page/markup';
import { count } from '../../wording';
import type { Unbilled } from './unbilled';

const MAX_WARNINGS = 3;

const unbilledItem = ({ title, amount, sinceMs, reason, needsAttention }: Unbilled): Markup =>
	markup`<li class="${needsAttention ? 'attention' : 'routine'}">
		<b>${title}</b><span>${amount}</span>
		<p><bdi>${reason}</bdi></p><small>Since ${formatMinute(sinceMs)}</small></li>`;

export function unbilledSection(unbilled: Unbilled[]): Markup {
	if (unbilled.length === 0) {
		return markup`<section class="card clear" id="unbilled"><h2>Nothing is unbilled</h2>
			<p>No usage is held, unsettled or waiting.</p></section>`;
	}
	const tone = unbilled.some((one) => one.needsAttention) ? 'card warn' : 'card';
	return markup`<section class="${tone}" id="unbilled"><h2>Not billed yet</h2>
		<ul>${unbilled.map(unbilledItem)}</ul></section>`;
}

export const warningSection = (warnings: string[]): Markup | false =>
	warnings.length > 0 &&
	markup`<section class="card warn"><h2>${count(warnings.length, 'receipt')} could not be read</h2>
		${warnings.slice(0, MAX_WARNINGS).map((warning) => markup`<p>${warning}</p>`)}</section>`;
