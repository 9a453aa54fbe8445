import type { Account } from '../account/account';
import { dispatch } from './dispatch';
import { type Fault, faultReply, InjectedFault, strikesAfterWrite } from './faults';
import { type LoggedRequest, readRequest, type Reply, type SimulatedRequest } from './messages';

/** What lies between a caller and the account: latency, locks, injected faults and the log. */
export class Gateway {
	readonly requests: LoggedRequest[] = [];
	openCalls = 0;
	peakOpenCalls = 0;
	private faults: InjectedFault[] = [];
	private readonly hung: Array<() => void> = [];
	private readonly locks = new Set<string>();

	constructor(
		readonly account: Account,
		private readonly wait: (ms: number) => Promise<unknown>,
	) {}

	inject(fault: Fault): InjectedFault {
		const injected = new InjectedFault(fault, this.faults.length + 1);
		this.faults.push(injected);
		return injected;
	}

	clearFaults() {
		this.faults = [];
		for (const release of this.hung.splice(0)) release();
	}

	/** A call takes effect when it arrives, and keeps its locks for the whole latency. */
	async exchange(raw: SimulatedRequest): Promise<Reply | undefined> {
		this.account.catchUp();
		const request = readRequest(raw, this.account.nowMs);
		this.requests.push(request);
		const fault = this.faults.find((injected) => injected.strikes(request))?.fault;
		const held: string[] = [];
		this.peakOpenCalls = Math.max(this.peakOpenCalls, ++this.openCalls);
		try {
			const reply = this.answer(request, fault, held);
			const hang = fault?.fail === 'hang' && new Promise<void>((end) => this.hung.push(end));
			await this.wait(this.account.settings.latencyMs);
			this.unlock(held);
			if (hang) await hang;
			request.status = reply?.status ?? 0;
			return reply;
		} finally {
			this.unlock(held);
			this.openCalls--;
		}
	}

	private unlock(held: string[]) {
		for (const name of held.splice(0)) this.locks.delete(name);
	}

	private answer(request: LoggedRequest, fault: Fault | undefined, held: string[]) {
		const lock = (name: string) => {
			if (this.locks.has(name)) return false;
			this.locks.add(name);
			held.push(name);
			return true;
		};
		if (!fault) return dispatch(this.account, request, lock);
		const afterWrite = strikesAfterWrite(fault);
		const reply = typeof fault.fail === 'number' ? faultReply(fault.fail, fault) : undefined;
		const crash = reply?.status === 500 ? { reply, afterWrite } : undefined;
		if (afterWrite || crash) dispatch(this.account, request, lock, crash);
		return reply;
	}
}
