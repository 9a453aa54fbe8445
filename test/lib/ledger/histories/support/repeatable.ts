// Takes out all that could make one seed go two ways: random ids, the jitter of retries, and the
// threads that deflate pages. Import it before anything from lib/.
// These are not jest.fn, which would keep every value that they were called with.
import './plain-pages';

const { hash } = jest.requireActual('crypto');

let mockDraws = 0;
let mockSeed = '';
const mockBytes = (): Buffer => hash('sha256', `${mockSeed} ${mockDraws++}`, 'buffer');

jest.mock('crypto', () => ({
	...jest.requireActual('crypto'),
	randomBytes: (count: number) => mockBytes().subarray(0, count),
	randomUUID: () => mockBytes().toString('hex', 0, 16),
}));

Math.random = () => mockBytes().readUInt32BE() / 2 ** 32;

export function restartRandomness(seed: number): void {
	[mockSeed, mockDraws] = [String(seed), 0];
}
