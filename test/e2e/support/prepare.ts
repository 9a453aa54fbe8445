import { packPackage } from '../../../dev/n8n/package';
import { installRuntime } from '../../../dev/n8n/runtime';

export default async function prepare() {
	await installRuntime();
	await packPackage();
}
