import type { Json } from '../collections';
import { at, firstAt, listOf, type Paths, textOf } from './path';

export type Condition = (body: Json) => boolean;

export const has =
	(...paths: string[]): Condition =>
	(body) =>
		firstAt(body, paths) !== undefined;

export const matches =
	(paths: Paths, pattern: RegExp): Condition =>
	(body) =>
		listOf(paths).some((path) => pattern.test(textOf(at(body, path))));

export const isTrue = (paths: Paths) => matches(paths, /^(true|yes|1)$/i);
export const isFalse = (paths: Paths) => matches(paths, /^(false|no|0)$/i);
export const isHttpError = (paths: Paths) => matches(paths, /^[45]\d\d$/);

export const not =
	(condition: Condition): Condition =>
	(body) =>
		!condition(body);

export const either =
	(...conditions: Condition[]): Condition =>
	(body) =>
		conditions.some((condition) => condition(body));

export const both =
	(...conditions: Condition[]): Condition =>
	(body) =>
		conditions.every((condition) => condition(body));

export const always: Condition = () => true;
