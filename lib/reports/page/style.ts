import { markup } from './markup';

export const STYLE = markup`
	:root { color-scheme: light dark; --page: #f4f6f8; --card: #fff; --line: #e1e6ec; --edge: #b4bfcc; --text: #16202c;
		--muted: #566373; --link: #0b6b5d; --cost: #a6b4c6; --margin: #0d8572; --loss: #b82828;
		--warn: #8a5100; --warn-card: #fffaf0; --warn-line: #efd9ae }
	@media (prefers-color-scheme: dark) {
		:root { --page: #0e1319; --card: #171e27; --line: #2a3441; --edge: #4a586a; --text: #e7ecf2; --muted: #9aa8b8;
			--link: #5fd6bf; --cost: #5a6b82; --margin: #35c2a6; --loss: #ff8078;
			--warn: #f2b84b; --warn-card: #211c12; --warn-line: #4d3d1b }
	}
	* { box-sizing: border-box; margin: 0; padding: 0 }
	body { max-width: 76rem; margin: auto; padding: 1.75rem 1.5rem; background: var(--page); color: var(--text);
		font: .9375rem/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; overflow-wrap: anywhere }
	main, .margins, .pair, .tiles { display: grid; gap: 1rem; grid-template-columns: minmax(0, 1fr) }
	header { margin-bottom: 1.25rem }
	h1 { font-size: 1.75rem; line-height: 1.2; letter-spacing: -.02em }
	h1 span { font-weight: 400; color: var(--muted); white-space: nowrap }
	h2, h3 { font-size: 1rem; font-weight: 600 }
	ul { list-style: none }
	a, summary { color: var(--link) }
	small, header p, footer, dt, .before, .legend, .card p { color: var(--muted); font-size: .8125rem }
	:focus-visible { outline: 2px solid var(--link); outline-offset: 2px }
	.spread { display: flex; flex-wrap: wrap; gap: .75rem; align-items: center; justify-content: space-between }
	.card { padding: 1rem 1.25rem; border: 1px solid var(--line); border-radius: .75rem; background: var(--card) }
	.warn { border-color: var(--warn-line); background: var(--warn-card) }
	.clear h2::before { content: "✓ " / ""; color: var(--margin) }
	.empty { padding: 4rem 1.25rem; text-align: center }

	#unbilled li { display: grid; grid-template-columns: 13.5rem 12.5rem 1fr auto; gap: 0 1rem; align-items: baseline; margin-top: .5rem }
	#unbilled b { font-weight: 500 }
	#unbilled b::before { content: ""; display: inline-block; width: .6rem; height: .6rem; margin-right: .55rem;
		box-sizing: border-box; border: 2px solid var(--muted); border-radius: 50% }
	#unbilled .attention b::before { border-color: var(--warn); background: var(--warn) }

	.margins h2 { margin: .5rem 0 -.35rem }
	.tiles { grid-template-columns: repeat(4, minmax(0, 1fr)) }
	.tiles dt + dd { font-size: clamp(1.15rem, 2.6vw, 1.75rem); font-weight: 650; letter-spacing: -.02em }
	.losing dt + dd, .losing .gain, .losing .share { color: var(--loss) }

	.cost { --fill: var(--cost) } .margin { --fill: var(--margin) } .loss { --fill: var(--loss) }
	rect { fill: var(--fill) }
	rect.loss { fill-opacity: .35; stroke: var(--loss) }
	.legend { display: flex; gap: .6rem }
	.legend [class]::before { content: ""; display: inline-block; width: .65rem; height: .65rem; margin-right: .35rem;
		border-radius: 2px; background: var(--fill); print-color-adjust: exact }
	.legend .loss::before { background: color-mix(in srgb, var(--loss) 35%, transparent); outline: 1px solid var(--loss); outline-offset: -1px }
	.chart { padding: 1.25rem .25rem 1.75rem 3.25rem }
	.chart svg { display: block; width: 100%; height: 11rem; overflow: visible }
	.chart line { stroke: var(--line) }
	.chart text { fill: var(--muted); font-size: .75rem }
	.chart g:hover { opacity: .75 }
	.bar { display: block; width: 100%; height: .375rem; margin: .2rem 0 .1rem }

	.pair { grid-template-columns: repeat(2, minmax(0, 1fr)); align-items: start }
	.scroll { overflow-x: auto }
	table { width: 100%; border-collapse: collapse; font-size: .875rem }
	th, td { padding: .45rem 0 .45rem 1rem; text-align: right; font-weight: 400; white-space: nowrap; vertical-align: baseline }
	th:first-child { width: 100%; min-width: 5.5rem; padding-left: 0; text-align: left; white-space: normal }
	thead th { color: var(--muted); font-size: .8125rem }
	tbody tr { border-top: 1px solid var(--line) }
	.gain { font-weight: 600 }
	tbody th a:not(:hover) { text-decoration: none }
	.share { color: var(--muted) }
	summary { padding: .5rem 0 .25rem; cursor: pointer; font-size: .875rem; font-weight: 500 }
	footer { max-width: 52rem; margin-top: 1.75rem }
	footer h2 { font-size: inherit; color: var(--text) }
	footer p { margin-top: .4rem }

	@media (max-width: 64rem) {
		.pair, #unbilled li { grid-template-columns: minmax(0, 1fr) }
		#unbilled li > :not(b) { margin-left: 1.15rem }
	}
	@media (max-width: 48rem) {
		body { padding: 1rem .75rem }
		h1 { font-size: 1.4rem }
		.card { padding-inline: .85rem }
		.tiles { grid-template-columns: repeat(2, minmax(0, 1fr)); gap: .6rem }
	}
	@media (max-width: 34rem) {
		tr { display: grid; grid-template-columns: repeat(3, minmax(max-content, 1fr)) minmax(max-content, 3.6rem); padding: .45rem 0 }
		th, td { padding: 0 0 0 .4rem; font-size: .8125rem }
		tbody th { grid-column: 1 / -1; contain: inline-size; font-size: .875rem; font-weight: 500 }
		thead th:first-child { position: absolute; width: 1px; clip-path: inset(50%); white-space: nowrap }
		tr > :nth-child(2) { padding-left: 0; text-align: left }
	}
`;
