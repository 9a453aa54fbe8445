export { decodeText } from './decode';
export { isBlank, normaliseHeader, normaliseKeys } from './headers';
export { detectDecimalMark, parseDecimal, parseInRange } from './parse-decimal';
export { readTable } from './read-table';
export { writeCsv } from './write-csv';
