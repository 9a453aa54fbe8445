import js from '@eslint/js';
import { n8nCommunityNodesPlugin } from '@n8n/eslint-plugin-community-nodes';
import nodesBase from 'eslint-plugin-n8n-nodes-base';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const forbidImports = (group, message) => ({
	'no-restricted-imports': ['error', { patterns: [{ group, message }] }],
});

export default defineConfig(
	{ ignores: ['dist', '.cache', 'dev/n8n/runtime'] },
	{
		files: ['**/*.{ts,js,mjs}'],
		extends: [js.configs.recommended, ts.configs.recommended],
		rules: {
			eqeqeq: ['error', 'smart'],
			'@typescript-eslint/consistent-type-imports': 'error',
			'@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
		},
	},
	{
		files: ['**/*.{js,mjs}'],
		languageOptions: {
			globals: Object.fromEntries(
				['require', 'module', 'exports', 'process', 'console', '__dirname'].map((name) => [
					name,
					'readonly',
				]),
			),
		},
		rules: { '@typescript-eslint/no-require-imports': 'off' },
	},
	{
		files: ['lib/**/*.ts'],
		rules: {
			...forbidImports(['n8n-*', '**/nodes/**', '**/dev/**'], 'lib/ knows nothing of n8n.'),
			// The bundle removes both, so the scanner would not see a use that fails at run time.
			'no-restricted-globals': ['error', 'setTimeout', 'console'],
		},
	},
	{
		files: ['dev/simulator/**/*.ts'],
		rules: forbidImports(['**/lib/**'], 'The simulator checks lib/, so it shares nothing with it.'),
	},

	// The rule sets of `n8n-node lint`, less the four rules that it switches off too.
	{
		files: ['package.json', '{nodes,credentials}/**/*.ts'],
		extends: [n8nCommunityNodesPlugin.configs.recommended],
		plugins: { 'n8n-nodes-base': nodesBase },
		languageOptions: { parser: ts.parser },
		rules: { 'no-console': 'error' },
	},
	{ files: ['package.json'], rules: nodesBase.configs.community.rules },
	{
		files: ['credentials/**/*.ts'],
		rules: {
			...nodesBase.configs.credentials.rules,
			'n8n-nodes-base/cred-class-field-documentation-url-miscased': 'off',
		},
	},
	{
		files: ['nodes/**/*.ts'],
		rules: {
			...nodesBase.configs.nodes.rules,
			'n8n-nodes-base/node-class-description-inputs-wrong-regular-node': 'off',
			'n8n-nodes-base/node-class-description-outputs-wrong': 'off',
			'n8n-nodes-base/node-param-type-options-max-value-present': 'off',
		},
	},
);
