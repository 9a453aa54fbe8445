import { CONTROLS } from './control-style';
import { markup, type Part } from './markup';
import { STYLE } from './style';

/** A second guard beside escaping: a page can run no script and make no request. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'";

/** No other site may put a page in a frame, or learn its address from a link. */
export const PAGE_HEADERS = {
	'Content-Type': 'text/html; charset=utf-8',
	'Content-Security-Policy': `${POLICY}; frame-ancestors 'none'`,
	'Referrer-Policy': 'no-referrer',
};

export const documentOf = (title: string, body: Part, style?: Part): string =>
	markup`<!doctype html>
		<html lang="en"><head><meta charset="utf-8">
		<meta name="viewport" content="width=device-width, initial-scale=1">
		<meta http-equiv="Content-Security-Policy" content="${POLICY}">
		<title>${title}</title><link rel="icon" href="data:,">
		<style>${STYLE}${CONTROLS}${style}</style></head>
		<body>${body}</body></html>`.text;
