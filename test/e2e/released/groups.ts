import { releasedNames } from '../../../dev/workflows/files';

/** Groups of tests that share one n8n. Together they must use each of the frozen workflows picked. */
export function shareStack(context, groups, isOwn) {
	let imports;
	beforeAll(() => void (imports = jest.spyOn(context.stack, 'import')));

	describe.each(Object.keys(groups))('%s', (name) => {
		afterAll(() => context.stack?.unpublishAll());
		groups[name](context);
	});

	test('no frozen workflow was left out', () => {
		const used = imports.mock.calls.map(([name]) => name);
		expect(releasedNames().filter((name) => isOwn(name) && !used.includes(name))).toEqual([]);
	});
}
