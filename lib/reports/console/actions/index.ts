import type { Action } from './action';

/** By the name that a form gives. */
export const ACTIONS: Record<string, Action> = {};
