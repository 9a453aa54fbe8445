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

// A spreadsheet saves a flag in the language of its user.
const TRUE =
	'true|wahr|vrai|vero|verdadero|verdadeiro|waar|sant|sann|sand|tosi|prawda|pravda|igaz|doğru|истина';
const FALSE =
	'false|falsch|faux|falso|onwaar|falskt|falsk|usann|epätosi|fałsz|nepravda|hamis|yanliş|yanlış|ложь';
export const FLAG_WORD = new RegExp(`^(${TRUE}|${FALSE})$`, 'i');

const YES = new RegExp(`^(${TRUE}|yes|1([.,]0+)?)$`, 'i');
const NO = new RegExp(`^(${FALSE}|no|0([.,]0+)?)$`, 'i');

export const isTrue = (paths: Paths) => matches(paths, YES);
export const isFalse = (paths: Paths) => matches(paths, NO);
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
