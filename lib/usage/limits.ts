import { BillingError } from '../errors';

export const MAX_TEXT_LENGTH = 50 * 1024 * 1024;
export const MAX_LIST_LENGTH = 1_000_000;
/** Lists, texts and envelopes around one body. Real input has a handful. */
export const MAX_NESTING = 16;

/** A customer, model, token type or dimension. A Bedrock ARN has about 120 characters. */
export const MAX_NAME_LENGTH = 255;
export const MAX_ID_LENGTH = 1000;
export const MAX_DIMENSIONS = 10;

/** Small enough that the sum of a few counts is still an exact number. */
export const MAX_TOKEN_COUNT = 999_999_999_999_999;
export const MAX_AMOUNT_DIGITS = 30;

/** About a million tokens, which the tokenizer counts in a second or two. */
export const MAX_ESTIMATED_LENGTH = 4_000_000;

/** The input as a whole is refused, so none of it is to be stored. */
export class TooMuchInput extends BillingError {}

/** How much one input may hold. It is spent as lists are opened, before their members are read. */
export class Allowance {
	private bodies = 1;

	constructor(
		private readonly maxRecords = Infinity,
		private readonly maxRejects = Infinity,
	) {}

	/** Refuses to open one body into this many. Bodies that will be left out count too. */
	checkRoomFor(members: number): void {
		if (this.bodies + members - 1 > this.maxRecords + this.maxRejects) this.checkRecords(Infinity);
	}

	open(members: number): void {
		this.checkRoomFor(members);
		this.bodies += members - 1;
	}

	checkRecords(count: number): void {
		if (count <= this.maxRecords) return;
		throw new TooMuchInput(
			`The input holds over ${this.maxRecords} records, so none of it was taken`,
			'Send it in smaller parts.',
		);
	}

	checkRejects(count: number, firstReason = 'They hold no token counts in a known shape.'): void {
		if (count <= this.maxRejects) return;
		throw new TooMuchInput(
			`Over ${this.maxRejects} records cannot be read, so none of the input was taken`,
			`Mend them and send all of it again. ${firstReason}`,
		);
	}
}
