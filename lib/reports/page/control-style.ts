import { markup } from './markup';

/** Forms, badges, lists of facts, and tables of text. */
export const CONTROLS = markup`
	button, .button, input, select { font: inherit; font-size: .875rem; min-height: 2.25rem; padding: .35rem .8rem;
		border: 1px solid var(--edge); border-radius: .5rem; background: var(--card); color: var(--text) }
	button, .button { display: inline-flex; align-items: center; justify-content: center; font-weight: 550; cursor: pointer;
		text-decoration: none; overflow-wrap: normal }
	button:hover, .button:hover { border-color: var(--muted) }
	.primary { border-color: var(--link); background: var(--link); color: var(--card) }
	.primary:hover { border-color: var(--link); filter: brightness(1.12) }
	.quiet { border-color: transparent; background: none; color: var(--link); padding-inline: .5rem }
	input, select { width: 100%; min-width: 0; padding-inline: .6rem }
	::placeholder { color: var(--muted); opacity: .8 }
	label { display: grid; gap: .2rem; flex: 1 1 9rem; min-width: 0; font-size: .8125rem; font-weight: 500 }
	form, .actions { display: flex; flex-wrap: wrap; gap: .5rem; align-items: end }
	.stack { display: grid; gap: 1rem; grid-template-columns: minmax(0, 1fr); align-content: start }
	.card.stack, details > .stack { gap: .65rem }
	details > .stack { padding: .25rem 0 .65rem }
	.folds > details + details { border-top: 1px solid var(--line) }
	.folds summary { padding-block: .55rem }
	.muted { color: var(--muted) }
	.card p.lead { color: var(--text); font-size: .9375rem }
	code, pre { font: .8125rem/1.5 ui-monospace, Menlo, Consolas, monospace }
	pre { padding: .65rem .8rem; border-radius: .5rem; background: var(--page); white-space: pre-wrap; user-select: all }

	.badge { display: inline-block; padding: .05rem .5rem; border-radius: 1rem; font-size: .75rem; font-weight: 550; white-space: nowrap;
		color: var(--tone, var(--muted)); background: color-mix(in srgb, var(--tone, var(--muted)) 11%, transparent) }
	.good { --tone: var(--link) } .notice { --tone: var(--warn) } .problem { --tone: var(--loss) }
	.message { display: grid; gap: .5rem; padding: .75rem 1.25rem; border: 1px solid color-mix(in srgb, var(--tone) 40%, transparent);
		border-radius: .75rem; background: color-mix(in srgb, var(--tone) 8%, var(--card)) }

	.facts { display: grid; grid-template-columns: fit-content(45%) minmax(0, 1fr); gap: .35rem 1.25rem; align-items: baseline }
	.facts dd { font-size: .875rem }
	table.list th, table.list td { width: auto; min-width: 0; white-space: normal }
	table.list .text { text-align: left }
	table.list .number { white-space: nowrap }
	table.list small { display: block }
	table.list tfoot tr { border-top: 1px solid var(--edge) }
	table.list tfoot :is(th, td) { font-weight: 600 }
	table.list a:not(:hover) { text-decoration: none }
	table.list th a { font-weight: 550 }

	@media (max-width: 34rem) {
		button, .button, input, select { min-height: 2.75rem }
		input, select { font-size: 1rem }
		table.list thead { position: absolute; width: 1px; overflow: hidden; clip-path: inset(50%) }
		table.list tr { display: block }
		table.list th { display: block; padding: 0 0 .15rem; contain: none }
		table.list td { display: flex; gap: 1rem; justify-content: space-between; align-items: baseline; padding: .05rem 0 }
		table.list td > span { text-align: right }
		table.list td::before { content: attr(data-label) / ""; flex: none; color: var(--muted); font-weight: 400 }
		table.list td:has(> span:empty) { display: none }
		table.list td small { display: inline; margin-left: .4rem }
		table.list tr:has(> :nth-child(2):last-child) { display: grid; grid-template-columns: minmax(0, 1fr) auto; gap: 1rem }
		table.list td:nth-child(2):last-child::before { content: none }
		label:has(select, [list], [type="datetime-local"]) { flex-basis: 100% }
	}
`;
