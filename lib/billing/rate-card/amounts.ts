import { Decimal } from '../../decimal';
import type { Amounts } from './types';

/** Amounts as Stripe gave them, which may be missing or written with other digits than ours. */
export interface HeldAmounts {
	tiering?: string | null;
	tiers: Array<{
		upToUnits?: number | string | null;
		minorPerUnit?: string | null;
		flatMinor?: string | null;
	}>;
}

const plain = (value: string | number) => new Decimal(value).toString();

/** Such as `0.032`, or `graduated 0.032 up to 1000000, 0.024`. Equal amounts give equal text. */
function describeAmounts({ tiering, tiers }: HeldAmounts): string {
	const parts = tiers.map(({ upToUnits, minorPerUnit, flatMinor }) => {
		const flat = plain(flatMinor ?? 0) === '0' ? '' : ` plus ${flatMinor} flat`;
		const bound = upToUnits == null ? '' : ` up to ${plain(upToUnits)}`;
		return plain(minorPerUnit ?? 0) + flat + bound;
	});
	return (tiering ? `${tiering} ` : '') + parts.join(', ');
}

export function amountsDifference(wanted: Amounts, held: HeldAmounts): string | undefined {
	const [table, stripe] = [wanted, held].map(describeAmounts);
	return table === stripe
		? undefined
		: `In minor units per unit, Stripe has ${stripe} and the table has ${table}`;
}
