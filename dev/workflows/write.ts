// Writes workflows/ from the definitions in shipped/. `npm run workflows -- NAME` writes one.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import '../make/write';
import { render, shippedNames, workflowPath } from './files';

for (const name of process.argv.length > 2 ? process.argv.slice(2) : shippedNames()) {
	mkdirSync(dirname(workflowPath(name)), { recursive: true });
	writeFileSync(workflowPath(name), render(name));
}
