import { invalid } from '../api/errors';
import { pageByToken, pagingByToken } from '../api/paging';
import { fields, text } from '../api/params';
import { route } from '../api/route';
import type { Customer } from './customers';

const CLAUSE = /(name|email)([:~])(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')/g;
const MIN_SUBSTRING_LENGTH = 3;

function clauseTest([, field, operator, double, single]: RegExpMatchArray) {
	const wanted = (double ?? single ?? '').replace(/\\(.)/g, '$1').toLowerCase();
	if (operator === '~' && wanted.length < MIN_SUBSTRING_LENGTH) {
		throw invalid(`A substring must have at least ${MIN_SUBSTRING_LENGTH} characters.`, 'query');
	}
	return (customer: Customer) => {
		const value = (field === 'name' ? customer.name : customer.email)?.toLowerCase() ?? '';
		return operator === '~' ? value.includes(wanted) : value === wanted;
	};
}

/** The part of Stripe's query language that matches names and emails. */
function queryTest(query: string) {
	const shape = query.replace(CLAUSE, '#').trim();
	const tests = [...query.matchAll(CLAUSE)].map(clauseTest);
	if (tests.length === 0 || !/^#(( OR #)*|( (AND )?#)*)$/.test(shape)) {
		throw invalid('We were unable to parse your search query.', 'query');
	}
	return (customer: Customer) =>
		tests[shape.includes('OR') ? 'some' : 'every']((test) => test(customer));
}

export const customerSearchRoutes = [
	route(
		'GET /v1/customers/search',
		'customers',
		fields({ query: text() }, pagingByToken),
		(call, params) => {
			const found = call.account.customers.all().filter(queryTest(params.query));
			const { data, token } = pageByToken(call, found, params);
			return {
				object: 'search_result',
				data,
				has_more: token !== null,
				next_page: token,
				url: call.request.path,
			};
		},
	),
];
