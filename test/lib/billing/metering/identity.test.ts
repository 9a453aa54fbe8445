import fc from 'fast-check';
import { hourlyIdentifier, requestIdentifier } from '../../../../lib/billing/metering/identity';

const key = { eventName: 'ai_tokens', customer: 'cus_A', model: 'gpt-4o', tokenType: 'input' };
const time = Date.parse('2026-12-01T09:41:07Z');

// Each digest is from `printf %s 'string:<length>:<text>' | sha256sum`. They must never change.
test.each([
	[
		'56:9:ai_tokens|5:cus_A|6:gpt-4o|5:input|13:2026-12-01-09|0:',
		hourlyIdentifier(key, time),
		'17b8681d8e8e67e86666cd83218c5675a0cbae644a4bf8c363f1b3d8d56f525c',
	],
	[
		'61:9:ai_tokens|5:cus_A|6:gpt-4o|5:input|13:2026-12-01-09|5:run-7',
		hourlyIdentifier(key, time, 'run-7'),
		'9ca7be77d610dbe3e5b6879990febb1ec02e763b8b632909382624fc03f3e7b5',
	],
	[
		'80:9:ai_tokens|5:cus_A|6:gpt-4o|5:input|13:2026-12-01-09|0:|2:ns|4:prod|3:pod|3:web',
		hourlyIdentifier(key, time, '', { pod: 'web', ns: 'prod' }),
		'9033b5c093373b4427cb9f264e0590d0c2b1db098a59da2e0ee1288d88c102c0',
	],
	[
		'54:9:ai_tokens|5:cus_A|4:é|😀|5:input|13:2026-12-01-09|0:',
		hourlyIdentifier({ ...key, model: 'é|😀' }, time),
		'dd18e8b87a6603f94ab07ecb53788e2775e5765fce91adcb1db7468b8774c735',
	],
	[
		'44:9:ai_tokens|5:cus_A|6:gpt-4o|5:input|5:req_1',
		requestIdentifier(key, 'req_1'),
		'6498112be73599370c0eb89da643b4477590ecd9a90cac494c9a5028382880d8',
	],
])('string:%s', (_text, identifier, digest) => {
	expect(identifier).toBe(digest);
});

test('an hour runs from its first millisecond to its last, in UTC', () => {
	const at = (iso) => hourlyIdentifier(key, Date.parse(iso));
	expect(at('2026-12-01T09:00:00.000Z')).toBe(at('2026-12-01T15:29:59.999+05:30'));
	expect(at('2026-12-01T10:00:00.000Z')).not.toBe(at('2026-12-01T09:59:59.999Z'));
});

test('moving the boundary between two parts gives another identifier', () => {
	const part = fc.string({ unit: fc.constantFrom('|', ':', '1', 'a'), maxLength: 5 });
	fc.assert(
		fc.property(part, part, part, (left, middle, right) => {
			fc.pre(middle !== '');
			expect(hourlyIdentifier({ ...key, customer: left + middle, model: right }, time)).not.toBe(
				hourlyIdentifier({ ...key, customer: left, model: middle + right }, time),
			);
		}),
	);
});

test('a request whose id looks like an hour is not that hour', () => {
	expect(requestIdentifier(key, '2026-12-01-09')).not.toBe(hourlyIdentifier(key, time));
});
