import { join } from 'node:path';
import { hourlyMetering } from './hourly-metering';
import { dataSample, dataStructure } from './store';
import { usageIntake } from './usage-intake';

/** The path and the text of each file in workflows/make/. */
export const MAKE_FILES = Object.entries({
	'usage-intake': usageIntake,
	'hourly-metering': hourlyMetering,
	'data-structure': dataStructure,
	'data-structure-sample': dataSample,
}).map(([name, content]) => ({
	path: join(__dirname, '../../workflows/make', `${name}.json`),
	text: `${JSON.stringify(content, null, '\t')}\n`,
}));
