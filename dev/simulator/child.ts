import { startSimulator } from '.';
import type { Answer, Command } from './process';
import { subscribeAll, upcomingTotals } from './subscribers';

const answer = (message: Answer) => process.send?.(message);

void startSimulator(JSON.parse(process.argv[2] ?? '{}')).then((simulator) => {
	process.on('disconnect', () => void simulator.stop());
	const controls = Object.assign(simulator, {
		subscribeAll: (customers: string[]) => subscribeAll(simulator, customers),
		upcomingTotals: () => upcomingTotals(simulator),
	});
	const obey = async ({ control, args }: Command) => {
		try {
			answer({ result: await Reflect.apply(controls[control], controls, args) });
		} catch (error) {
			answer({ error: (error as Error).message });
		}
	};
	let turn = Promise.resolve();
	process.on('message', (command: Command) => (turn = turn.then(() => obey(command))));
	answer({ result: { url: simulator.url, key: simulator.key } });
});
