import { type Decimal, sum } from '../../decimal';
import type { summariseUsage } from '../../ledger/customer-usage';
import { amountsOf, isQuantity, type Usage } from '../../usage/types';
import { formatMinute } from '../calendar';
import { formatExactMoney, formatMoney, formatNumber, inWords } from '../format';
import { type Markup, markup } from '../page/markup';
import { isolated, table } from '../page/parts';
import type { DescribedEvent } from '../trace/events';

/** Such as "1,200 input, 300 output". */
export const countsOf = (usage: Usage): string =>
	isQuantity(usage)
		? `${formatNumber(usage.value)} ${inWords(usage.token_type)}`
		: amountsOf(usage)
				.filter(([, amount]) => amount !== 0)
				.map(([field, amount]) => `${formatNumber(amount)} ${inWords(field)}`)
				.join(', ');

export function usageTable(usage: ReturnType<typeof summariseUsage>, currency: string): Markup {
	const money = (amount: Decimal | string) => formatMoney(amount, currency);
	const rows = usage
		.toSorted((a, b) => a.model.localeCompare(b.model) || a.token_type.localeCompare(b.token_type))
		.map(({ model, token_type: type, quantity, amount, cost, is_stated_cost: isCost }) => [
			model
				? [
						isolated(model),
						markup` <span class="muted">${isCost ? "by the gateway's cost" : inWords(type)}</span>`,
					]
				: 'Change of included tokens',
			model && !isCost && formatNumber(quantity),
			money(cost),
			money(amount),
		]);
	const total = [
		'Total',
		'',
		money(sum(usage.map(({ cost }) => cost))),
		money(sum(usage.map(({ amount }) => amount))),
	];
	return table({
		caption: 'Usage',
		text: ['Model'],
		numbers: ['Quantity', 'Your cost', 'Charged'],
		rows,
		total,
	});
}

const EVENT_STATUSES: Record<string, string> = {
	unsettled: 'Not confirmed yet',
	in_doubt: 'In doubt',
	lost: 'Dropped by Stripe',
};

export const eventTable = (events: DescribedEvent[], currency: string): Markup =>
	table({
		caption: 'Meter events',
		text: ['Identifier', 'Time', 'Status'],
		numbers: ['Value'],
		rows: events.map((event) => [
			markup`<code>${event.identifier}</code><small>${event.event_name}</small>`,
			[
				formatMinute(Date.parse(event.timestamp)),
				event.usage_from &&
					markup`<small>For usage from ${formatMinute(Date.parse(event.usage_from))}</small>`,
			],
			EVENT_STATUSES[event.status] ?? 'Accepted by Stripe',
			event.amount ? formatExactMoney(event.amount, currency) : formatNumber(event.value),
		]),
	});
