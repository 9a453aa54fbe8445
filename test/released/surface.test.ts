// surface-0.1.json lists what saved workflows and callers rely on. Never take from it.
import { readWorkflow, releasedNames } from '../../dev/workflows/files';
import { surfaceOf } from './surface';
import released from './surface-0.1.json';

const routes = releasedNames()
	.flatMap((name) => readWorkflow(name).nodes)
	.filter(({ type }) => type.endsWith('.webhook'))
	.map(({ parameters }) => `${parameters.httpMethod} ${parameters.path}`);

test('version 1 nodes keep every parameter, default, choice and route of release 0.1', async () => {
	const offered = new Set([...(await surfaceOf(1)), ...routes]);
	expect(released.filter((line) => !offered.has(line))).toEqual([]);
});

test('version 1 nodes have no other default for a released parameter', async () => {
	const parameterOf = (line) => line.split(' = ')[0];
	const parameters = new Set(released.map(parameterOf));
	const defaults = (await surfaceOf(1)).filter((line) => parameters.has(parameterOf(line)));
	expect(defaults.filter((line) => !released.includes(line))).toEqual([]);
});
