const MAX_DEPTH = 10;
const TEXT_KEY =
	/^(text|content|thinking|reasoning|reasoning_content|refusal|arguments|partial_json|tool_plan|input|output|prompt|system|instructions|description)$/;

/** The strings that a model reads or writes, and not roles, ids, signatures or images. */
export function textsIn(value: unknown, isText = true, depth = 0): string[] {
	if (typeof value === 'string') return isText && value ? [value] : [];
	if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return [];
	if (Array.isArray(value)) return value.flatMap((member) => textsIn(member, isText, depth + 1));
	return Object.entries(value).flatMap(([key, inner]) =>
		textsIn(inner, TEXT_KEY.test(key), depth + 1),
	);
}
