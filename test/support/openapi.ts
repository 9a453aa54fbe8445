import Ajv from 'ajv';
import type { LoggedRequest } from '../../dev/simulator/api/messages';
import { withReferenceData } from './reference-data';

const options = { strict: false, allErrors: true, validateFormats: false };
const forJson = new Ajv(options);
// Every value of a form is text, which must be readable as the schema's type.
const forForms = new Ajv({ ...options, coerceTypes: true });

/** The log keeps a form's lists as objects keyed "0", "1" and so on. */
function withArrays(value) {
	if (typeof value !== 'object') return value;
	const entries = Object.entries(value).map(([key, inner]) => [key, withArrays(inner)]);
	const isList = entries.length > 0 && entries.every(([key], index) => key === String(index));
	return isList ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
}

function querySchema({ parameters = [] }) {
	const query: Array<{ in: string; name: string; required: boolean; schema: object }> = parameters;
	const fields = query.filter((parameter) => parameter.in === 'query');
	return {
		type: 'object',
		additionalProperties: false,
		properties: Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
		required: fields.filter(({ required }) => required).map(({ name }) => name),
	};
}

/** The 2024 schema has the length limits, and the newer one closes nested objects. Both must hold. */
function schemasOf(operation, { method, json }: LoggedRequest) {
	if (method !== 'POST') return [querySchema(operation)];
	const type = json ? 'application/json' : 'application/x-www-form-urlencoded';
	const { schema } = operation.requestBody.content[type];
	return [schema, operation['x-current-request-schema'] ?? true];
}

function operationOf(spec, { method, path }: LoggedRequest) {
	const fits = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/]+')}$`).test(path);
	const template = Object.keys(spec.paths).find(fits);
	const operation = template && spec.paths[template][method.toLowerCase()];
	return operation && { name: `${method} ${template}`, operation };
}

function check(spec, requests: LoggedRequest[]) {
	const checked = new Set<string>();
	const problems: string[] = [];
	for (const request of requests) {
		const { name, operation } = operationOf(spec, request) || {};
		if (!operation || request.apiVersion?.endsWith('.preview')) continue;
		checked.add(name);
		const ajv = request.json ? forJson : forForms;
		for (const schema of schemasOf(operation, request)) {
			const valid = ajv.validate(
				schema,
				request.json ? request.params : withArrays(request.params),
			);
			if (!valid) problems.push(`${name}: ${ajv.errorsText()} ${JSON.stringify(request.params)}`);
		}
	}
	return { checked: [...checked].sort(), problems };
}

/**
 * Declares tests that check a simulator's request log against Stripe's schemas. `checked` names the
 * operations that were seen. Preview calls, and calls outside the subset, have no schema there.
 */
export function withOpenApi(
	declare: (checkRequests: (requests: LoggedRequest[]) => ReturnType<typeof check>) => void,
) {
	withReferenceData('stripe-openapi-subset.json', (text) => {
		const spec = JSON.parse(text);
		declare((requests) => check(spec, requests));
	});
}
