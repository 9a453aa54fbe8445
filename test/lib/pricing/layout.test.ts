import { Decimal } from '../../../lib/decimal';
import {
	checkMeterConfig,
	DEFAULT_METER,
	eventNameFor,
	spendUnits,
} from '../../../lib/pricing/layout';
import { payloadFor } from '../../../lib/billing/metering/payload';

const usage = { customer: 'cus_A', model: 'openai/GPT-4.1', tokenType: 'cache_write', value: '7' };
const named = { model: 'openai/GPT-4.1', token_type: 'cache_write' };
const withKeys = (keys) => ({
	...DEFAULT_METER,
	payloadKeys: { ...DEFAULT_METER.payloadKeys, ...keys },
});

test.each([
	['sharedMeter', 'ai_tokens', named],
	['meterPerPrice', 'ai_tokens_openai_gpt_4_1_cache_write', named],
	['spendMeter', 'ai_tokens_spend', {}],
] as const)('%s posts to %s', (layout, eventName, extra) => {
	const meter = { ...DEFAULT_METER, layout };
	expect(eventNameFor(meter, usage.model, usage.tokenType)).toBe(eventName);
	expect(payloadFor(meter, usage)).toEqual({ stripe_customer_id: 'cus_A', value: '7', ...extra });
});

test('1,500 tokens at 0.32 per 1K are 0.48, in billionths', () => {
	expect(spendUnits(new Decimal(1500), new Decimal('0.32')).toFixed()).toBe('480000000');
});

test('a payload takes its own key names, and dimensions with any plain name', () => {
	const dimensions = JSON.parse('{"__proto__": "x", "pod": "web"}');
	const payload = payloadFor(withKeys({ customer: 'who', value: 'n' }), { ...usage, dimensions });
	expect(JSON.stringify(payload)).toBe(
		'{"who":"cus_A","n":"7","model":"openai/GPT-4.1","token_type":"cache_write","__proto__":"x","pod":"web"}',
	);
});

test.each(['value', 'stripe_customer_id', 'a][value', ''])(
	'a dimension cannot be named "%s"',
	(name) => {
		const dimensions = { [name]: '1' };
		expect(() => payloadFor(DEFAULT_METER, { ...usage, dimensions })).toThrow("A dimension's name");
	},
);

test.each([
	[{ ...DEFAULT_METER, layout: 'other' }, 'The layout is "other"'],
	[{ ...DEFAULT_METER, eventName: ' ' }, 'is blank'],
	[withKeys({ model: 'value' }), 'A payload key is "value"'],
	[withKeys({ model: 'a[b]' }), 'A payload key is "a[b]"'],
])('meter settings %# are refused', (meter, message) => {
	expect(() => checkMeterConfig(meter)).toThrow(message);
});
