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
