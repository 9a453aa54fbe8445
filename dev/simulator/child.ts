import { startSimulator } from '.';
import type { Answer, Command } from './process';

const answer = (message: Answer) => process.send?.(message);

void startSimulator(JSON.parse(process.argv[2] ?? '{}')).then((simulator) => {
	process.on('disconnect', () => void simulator.stop());
	process.on('message', ({ control, args }: Command) => {
		try {
			answer({ result: Reflect.apply(simulator[control], simulator, args) });
		} catch (error) {
			answer({ error: (error as Error).message });
		}
	});
	answer({ result: { url: simulator.url, key: simulator.key } });
});
