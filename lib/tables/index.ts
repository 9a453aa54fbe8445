export { isCurrency, signFits } from './currency-sign';
export { decodeText, detectEncoding, repairedText } from './decode';
export { columnsOf, inOwnWords, isBlank, normaliseHeader, normaliseKeys } from './headers';
export {
	currencySignOf,
	type DecimalMark,
	detectDecimalMark,
	parseDecimal,
	parseInRange,
} from './parse-decimal';
export { readItems } from './read-items';
export { readTable } from './read-table';
export { writeCsv } from './write-csv';
