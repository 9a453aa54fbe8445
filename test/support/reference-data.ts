import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.REFERENCE_DATA ?? join(__dirname, '../../../shared/data');

/** Declares tests over a reference file that is not part of the project, or one visible skip. */
export function withReferenceData(file: string, declare: (text: string) => void) {
	const path = join(folder, file);
	if (existsSync(path)) declare(readFileSync(path, 'utf8'));
	else test.todo(`skipped: the reference file ${file} is absent`);
}
