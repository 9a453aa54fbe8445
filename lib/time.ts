export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export const toIso = (ms: number): string => new Date(ms).toISOString();

/** The UTC day, such as 2026-11-30. */
export const toDay = (ms: number): string => toIso(ms).slice(0, 10);

export const toUnixSeconds = (ms: number): number => Math.floor(ms / SECOND_MS);

export const startOfHour = (ms: number): number => Math.floor(ms / HOUR_MS) * HOUR_MS;

export const startOfDay = (ms: number): number => Math.floor(ms / DAY_MS) * DAY_MS;
