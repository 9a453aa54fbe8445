import type { Decimal } from '../../decimal';
import type { Limit } from '../../ledger/manage/settings';
import { formatMoney, formatNumber } from '../format';

type Limits = Partial<Record<Limit, Decimal | string | number>>;

/** Such as "$200.00 a month, $20.00 a day". It is empty where there is no limit. */
export function describeBudget(limits: Limits, currency: string): string {
	const { monthly_budget: monthly, daily_budget: daily, monthly_tokens: tokens } = limits;
	return [
		monthly && `${formatMoney(String(monthly), currency)} a month`,
		daily && `${formatMoney(String(daily), currency)} a day`,
		tokens && `${formatNumber(tokens)} tokens a month`,
	]
		.filter(Boolean)
		.join(', ');
}
