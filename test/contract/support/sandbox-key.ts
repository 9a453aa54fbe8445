/** The suite writes to the account, so it takes nothing but a sandbox's key. */
export function sandboxKey(key: string | undefined): string | undefined {
	if (key && !/^[rs]k_test_/.test(key)) {
		throw new Error('STRIPE_TEST_KEY must be a sandbox key, starting with sk_test_ or rk_test_.');
	}
	return key || undefined;
}
