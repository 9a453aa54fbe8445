import type { Route } from '../route';
import { consoleForm, consolePage } from './console.route';
import { listHeld, releaseHeld } from './held.route';
import { run } from './run.route';
import { usage } from './usage.route';

export const routes: Route[] = [usage, listHeld, releaseHeld, run, consolePage, consoleForm];
