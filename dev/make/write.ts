// Writes workflows/make/ from the definitions in this folder.
import { writeFileSync } from 'node:fs';
import { MAKE_FILES } from './files';

for (const { path, text } of MAKE_FILES) writeFileSync(path, text);
