import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { name, version } from '../../package.json';
import { ROOT, run } from './command';

const FOLDER = join(ROOT, '.cache');

export const PACKAGE_NAME = name;
export const TARBALL = join(FOLDER, `${name}-${version}.tgz`);

/** Builds the package, and packs it as a release would. */
export async function packPackage(): Promise<void> {
	mkdirSync(FOLDER, { recursive: true });
	await run('npm', ['pack', '--pack-destination', '.cache'], { cwd: ROOT });
}

/** Puts the tarball's content where n8n keeps community packages. */
export async function unpackPackage(nodesFolder: string): Promise<void> {
	const target = join(nodesFolder, 'node_modules', name);
	mkdirSync(target, { recursive: true });
	await run('tar', ['-xzf', TARBALL, '-C', target, '--strip-components=1']);
}
