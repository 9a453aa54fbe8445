// A small, made-up AI service: its models, its customers, and what they send each day.
import { DAY_MS, HOUR_MS, startOfDay, toIso } from '../../lib/time';

export const CATALOGUE_MODELS = [
	'anthropic/claude-sonnet-4-5',
	'anthropic/claude-haiku-4-5',
	'openai/gpt-5',
	'openai/gpt-5-mini',
];

/** The model, and the usual input and output tokens of one job. */
const JOBS = {
	contracts: ['claude-sonnet-4-5', 90_000, 7000],
	support: ['claude-haiku-4-5', 60_000, 6000],
	research: ['gpt-5', 110_000, 14_000],
	tagging: ['gpt-5-mini', 140_000, 9000],
	unpriced: ['gemini-2.5-pro', 80_000, 6000],
} as const;

export interface Customer {
	name: string;
	/** Absent for a gateway name that no Stripe customer has. */
	id?: string;
	/** What their usage calls them, where that is not their ID. */
	ref?: string;
	sinceDaysAgo: number;
	/** Jobs on a working day. */
	jobs: Partial<Record<keyof typeof JOBS, number>>;
	plan?: { fee?: number; included?: number; daysUntilDue?: number };
	card?: 'declined' | 'none';
	budget?: number;
	isFree?: boolean;
}

export const CUSTOMERS: Customer[] = [
	{
		name: 'Harbour Legal',
		id: 'cus_Rk4TzH2mQe81Lx',
		sinceDaysAgo: 52,
		jobs: { contracts: 34, research: 8 },
		plan: { fee: 199, daysUntilDue: 14 },
	},
	{
		name: 'Fernhill Support',
		id: 'cus_Rm9WbA5cVu27Np',
		ref: 'fernhill-prod',
		sinceDaysAgo: 49,
		jobs: { support: 52, tagging: 20 },
		plan: { fee: 49 },
	},
	{
		name: 'Quillon Research',
		id: 'cus_Rn2YdF8sKo63Tg',
		sinceDaysAgo: 46,
		jobs: { research: 24, contracts: 4 },
		plan: {},
		budget: 290,
	},
	{
		name: 'Büro Lindqvist',
		id: 'cus_Rp7GhJ1xMi45Zc',
		sinceDaysAgo: 43,
		jobs: { contracts: 9, support: 6 },
		plan: { fee: 49, included: 1e6 },
	},
	{
		name: 'Tidewater Travel',
		id: 'cus_Rq5LvC3nBa90Ye',
		sinceDaysAgo: 34,
		jobs: { support: 18, tagging: 10 },
		plan: {},
		card: 'declined',
	},
	{
		name: 'Marlow & Finch',
		id: 'cus_Rs8XeP6jDw12Hk',
		sinceDaysAgo: 26,
		jobs: { contracts: 11 },
		plan: { fee: 49 },
	},
	{
		name: 'Copperleaf Studio',
		id: 'cus_Rt3NuS9fGy74Vb',
		sinceDaysAgo: 15,
		jobs: { research: 7, tagging: 14 },
		plan: {},
	},
	{
		name: 'Orchard Recruiting',
		id: 'cus_Rv6CiM4qRz38Jd',
		sinceDaysAgo: 7,
		jobs: { support: 9, contracts: 3 },
		plan: {},
		card: 'none',
	},
	{
		name: 'Internal testing',
		id: 'cus_Rh1AoE7wUt56Fs',
		sinceDaysAgo: 52,
		jobs: { contracts: 1, tagging: 3 },
		isFree: true,
	},
	{
		name: 'Saltmarsh Analytics',
		id: 'cus_Rw0KrD2yXn81Qm',
		sinceDaysAgo: 3,
		jobs: { research: 16 },
	},
	{ name: 'Pinecrest Dental', id: 'cus_Rx4BtZ5gLc29Wa', sinceDaysAgo: 1, jobs: {} },
	{ name: 'copperleaf-staging', ref: 'copperleaf-staging', sinceDaysAgo: 2, jobs: { research: 6 } },
];

const UNPRICED_FOR_DAYS = 2;

/** The same numbers at every start. */
export function seededRandom(seed: number): () => number {
	return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** The business grows, and is quiet at weekends. */
export function usageOfDay(customer: Customer, dayMs: number, now: number, random: () => number) {
	const daysAgo = (startOfDay(now) - dayMs) / DAY_MS;
	if (daysAgo > customer.sinceDaysAgo) return [];
	const isWeekend = [0, 6].includes(new Date(dayMs).getUTCDay());
	const pace = (isWeekend ? 0.45 : 1) * (1 - daysAgo / 110) * (0.7 + 0.6 * random());
	const triesNewModel = customer === CUSTOMERS[2] && daysAgo <= UNPRICED_FOR_DAYS;
	const jobs = Object.entries({ ...customer.jobs, ...(triesNewModel && { unpriced: 9 }) });
	const about = (tokens: number) => Math.round(tokens * (0.4 + 1.2 * random()));
	return jobs.flatMap(([job, perDay]) => {
		const [model, input, output] = JOBS[job as keyof typeof JOBS];
		return Array.from({ length: Math.ceil(perDay * pace) }, () => ({
			id: `req_${Math.floor(random() * 36 ** 6).toString(36)}${Math.floor(random() * 36 ** 6).toString(36)}`,
			...(customer.ref ? { customer_ref: customer.ref } : { stripe_customer_id: customer.id }),
			model,
			timestamp: toIso(dayMs + Math.floor((1 + 22.9 * random()) * HOUR_MS)),
			input_tokens: about(input * 0.7),
			cache_tokens: about(input * 0.3),
			output_tokens: about(output),
		})).filter(({ timestamp }) => Date.parse(timestamp) < now);
	});
}
