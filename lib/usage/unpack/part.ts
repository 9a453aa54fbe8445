import type { Json } from '../../collections';
import type { BillingError } from '../../errors';
import type { DecimalMark } from '../../tables';
import { type Fields, fieldsOf } from '../header';
import type { Allowance } from '../limits';
import type { ReadOptions } from '../options';
import { textOf } from '../path';
import type { Shape } from '../shapes/shape';
import type { CustomerLink, UsageRecord } from '../types';

export interface StreamText {
	prompt: string[];
	completion: string;
	/** The stream gave only the counts that it starts with. */
	cutOff: boolean;
}

/** What a body takes from the envelopes around it. */
export interface Context {
	defaults: Fields;
	overrides: Fields;
	allowance: Allowance;
	shapeName?: unknown;
	/** Where in a file or list the body is, such as `Row 12`. */
	place?: string;
	decimalMark?: DecimalMark;
	/** The body comes from a file that is not Unicode. */
	guessedCodePage?: boolean;
	stream?: StreamText;
	/** The headers as the user wrote them, by normalised name. */
	columns?: ReadonlyMap<string, string>;
	/** What the rows or events around the body give cause to warn of. */
	warnings?: string[];
	/** It has a day for its time, and no id, so it is surely not one request. */
	isDailyRow?: boolean;
}

/** A piece of the input. It is opened further until it has a shape, a fault, or is left out. */
export interface Part {
	value: unknown;
	context: Context;
	shape?: Shape;
	fault?: BillingError;
	leftOut?: boolean;
	link?: CustomerLink;
	/** The record, where the body was one that needs no further reading. */
	plain?: UsageRecord;
}

/** Gives the parts inside an object, or nothing if the object is not this kind of envelope. */
export type Envelope = (body: Json, context: Context, options: ReadOptions) => Part[] | undefined;

export const isKnown = ({ shape, leftOut }: Part): boolean =>
	shape !== undefined || leftOut === true;

export const withDefaults = (context: Context, source: Json): Context => ({
	...context,
	defaults: { ...context.defaults, ...fieldsOf(source) },
});

/** These replace a body's own fields, but not those that the user set. */
export const withOverrides = (context: Context, source: Json): Context => ({
	...context,
	overrides: { ...fieldsOf(source), ...context.overrides },
});

const numbered = (fields: Fields, suffix: string): Fields =>
	textOf(fields.id) === '' ? fields : { ...fields, id: `${textOf(fields.id)}/${suffix}` };

/** One of several members cannot share their envelope's id, or all but the first would be dropped. */
export const forMember = (context: Context, suffix: number | string): Context => ({
	...context,
	defaults: numbered(context.defaults, String(suffix)),
	overrides: numbered(context.overrides, String(suffix)),
});
