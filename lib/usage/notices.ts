import { quote } from '../errors';
import type { DistinctUsage } from './distinct';

/** What the user should know of a reading, although nothing failed. */
export function noticesAbout(
	{ kept, repeated, reused }: Pick<DistinctUsage, 'kept' | 'repeated' | 'reused'>,
	skipped: number,
): string[] {
	const estimated = kept.filter(({ usage }) => usage.estimated).length;
	const counted = [
		[repeated, 'Dropped because their ID came before'],
		[skipped, 'Left out as failed, not billable or not a model call'],
		[estimated, 'Estimated, because the provider gave no counts'],
	] as const;
	const [reusedId] = reused;
	return [
		...(reusedId === undefined
			? []
			: [
					`The ID ${quote(reusedId)} came again with other content, which was dropped. Give each request an ID of its own.`,
				]),
		...counted.filter(([count]) => count > 0).map(([count, what]) => `${what}: ${count}.`),
		...kept
			.filter(({ usage }) => usage.warnings)
			.flatMap(({ usage, from }) =>
				(usage.warnings ?? []).map((warning) => `Item ${[from].flat()[0]}: ${warning}`),
			),
	];
}
