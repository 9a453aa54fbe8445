import { type Route, START_RUN } from '../route';

export const run: Route = {
	method: 'POST',
	path: 'run',
	isListed: true,
	secret: 'admin',
	handle: async () => START_RUN,
};
