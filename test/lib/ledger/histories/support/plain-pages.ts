// Stores large pages as it does small ones, since deflating would take half of a long test's time.
// It is not a jest.fn, which would keep every page that it was called with.
jest.mock('../../../../../lib/ledger/books/codec', () => ({
	...jest.requireActual('../../../../../lib/ledger/books/codec'),
	encode: async (json) => json,
}));
