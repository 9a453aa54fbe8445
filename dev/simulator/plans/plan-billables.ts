import type { Account } from '../account/account';
import type { Billable } from '../invoicing/lines';
import { tariffOf } from './amounts';
import type { LicenseFee } from './license-fees';
import type { Component } from './pricing-plans';
import type { Rate } from './rate-cards';

const rateBillable = ({ metered_item: item, ...rate }: Rate) => ({
	id: item.id,
	name: item.display_name,
	tariff: tariffOf(rate),
	meter: { id: item.meter, conditions: item.meter_segment_conditions },
	pricing: {
		type: 'rate_card_rate_details',
		rate_card_rate_details: {
			metered_item: item.id,
			rate_card: rate.rate_card,
			rate_card_rate: rate.id,
		},
		unit_amount_decimal: rate.unit_amount ?? null,
	},
});

const feeBillable = (fee: LicenseFee) => ({
	id: fee.id,
	name: fee.display_name,
	tariff: tariffOf(fee),
	pricing: {
		type: 'license_fee_details',
		license_fee_details: {
			license_fee: fee.id,
			license_fee_version: fee.live_version,
			licensed_item: fee.licensed_item.id,
		},
		unit_amount_decimal: fee.unit_amount ?? null,
	},
});

/** What a component bills, at the rates of this moment. Later changes to them do not reach it. */
export function componentBillables(
	account: Account,
	component: Component,
	terms: Pick<Billable, 'quantity' | 'since' | 'parent'>,
): Billable[] {
	const { license_fee, rate_card } = component;
	if (license_fee) return [{ ...feeBillable(account.licenseFees.get(license_fee.id)), ...terms }];
	if (!rate_card) return [];
	const { internal } = account.rateCards.get(rate_card.id);
	const rates = internal.versions.get(rate_card.version).entries;
	return rates.map((rate) => ({ ...rateBillable(rate), ...terms }));
}
