// What each module takes, and the bundles that it gives. `world` is all that lies outside a scenario.
import { MakeError, Unknown } from './errors';

const STRIPE = 'https://api.stripe.com';

const numbered = (bundles) =>
	bundles.map((bundle, index) => ({
		...(typeof bundle === 'object' && bundle !== null ? bundle : { value: bundle }),
		__IMTINDEX__: index + 1,
		__IMTLENGTH__: bundles.length,
	}));

function parseJson(text) {
	try {
		return JSON.parse(text);
	} catch {
		throw new MakeError(`Source is not valid JSON: ${text}`);
	}
}

/** Stripe's address stands for the simulator. There is no way to reach any other. */
async function request(input, { authenticationType }, { stripeUrl, keychain }) {
	const { url, method, headers, jsonStringBodyContent: body } = input;
	if (!url.startsWith(`${STRIPE}/`)) throw new Unknown(`A request to ${url}`);
	parseJson(body);
	const reply = await fetch(stripeUrl + url.slice(STRIPE.length), {
		method,
		body,
		redirect: 'error',
		headers: {
			...Object.fromEntries(headers.map(({ name, value }) => [name, value])),
			...(authenticationType === 'apiKey' && { authorization: keychain }),
			'content-type': 'application/json',
		},
	}).catch((error) => {
		throw new MakeError(`ConnectionError: ${error.message}`);
	});
	return [{ statusCode: reply.status, data: parseJson(await reply.text()) }];
}

/** Makes a module that does one thing, and gives one bundle that the blueprints do not read. */
const action = (mapper, act) => ({
	mapper,
	run: (input, _, world) => {
		act(input, world);
		return [{}];
	},
});

/** `mapper` and `parameters` list the required fields. `fixed` has the only values modelled. */
export const MODULES = {
	'gateway:CustomWebHook@1': { run: (_, __, world) => [world.call] },
	'gateway:WebhookRespond@1': action(['status', 'body', 'headers'], ({ status, body }, world) =>
		world.respond({ status: Number(status), body: JSON.parse(body) }),
	),
	'http:MakeRequest@4': {
		parameters: ['authenticationType'],
		mapper: ['url', 'method', 'headers', 'jsonStringBodyContent', 'timeout'],
		fixed: {
			contentType: 'json',
			inputMethod: 'jsonString',
			parseResponse: true,
			stopOnHttpError: false,
			allowRedirects: false,
			shareCookies: false,
			requestCompressedContent: true,
		},
		run: request,
	},
	'json:ParseJSON@1': { mapper: ['json'], run: ({ json }) => numbered([parseJson(json)].flat()) },
	'json:TransformToJSON@1': {
		parameters: ['space'],
		mapper: ['object'],
		run: ({ object }) => [{ json: JSON.stringify(object) }],
	},
	'util:SetVariables@1': {
		mapper: ['variables'],
		fixed: { scope: 'roundtrip' },
		run: ({ variables }) => [Object.fromEntries(variables.map(({ name, value }) => [name, value]))],
	},
	'util:FunctionSleep@1': action(['duration'], ({ duration }, world) => {
		if (!(duration >= 1 && duration <= 300)) throw new MakeError('Sleep takes 1 to 300 seconds');
		world.sleep(duration);
	}),
	'builtin:BasicFeeder@1': { mapper: ['array'], run: ({ array }) => numbered(array) },
	'builtin:BasicRepeater@1': {
		mapper: ['repeats'],
		fixed: { start: '1', step: '1' },
		run: ({ repeats }) => Array.from({ length: repeats }, (_, index) => ({ i: index + 1 })),
	},
	'datastore:ExistRecord@1': {
		mapper: ['key'],
		run: ({ key }, _, { store }) => [{ exist: store.records.has(key) }],
	},
	'datastore:GetRecord@1': {
		mapper: ['key'],
		fixed: { returnWrapped: false },
		run: ({ key }, _, { store }) => {
			if (!store.records.has(key)) throw new Unknown('Getting a record that does not exist');
			return [store.records.get(key)];
		},
	},
	'datastore:AddRecord@1': action(['key', 'overwrite', 'data'], (input, { store }) =>
		store.add(input),
	),
	'datastore:UpdateRecord@1': {
		...action(['key', 'data'], (input, { store }) => store.update(input)),
		fixed: { upsert: false, overwriteArrays: false },
	},
	'datastore:DeleteRecord@1': action(['key'], ({ key }, { store }) => store.records.delete(key)),
	'datastore:SearchRecord@1': {
		parameters: ['limit', 'continueWhenNoRes'],
		mapper: ['filter', 'sort'],
		run: (input, { limit, continueWhenNoRes }, { store }) => {
			const found = numbered(store.search(input, limit));
			return found.length === 0 && continueWhenNoRes ? [{ __IMTLENGTH__: 0 }] : found;
		},
	},

	// These steer the run, so run.ts has their behaviour. Their own fields are the user's to name.
	'builtin:BasicRouter@1': {},
	'builtin:BasicAggregator@1': { parameters: ['feeder'], anyFields: true },
	'builtin:Resume@1': { anyFields: true },
	'builtin:Commit@1': {},
};
