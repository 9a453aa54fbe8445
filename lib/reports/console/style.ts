import { markup } from '../page/markup';

export const CONSOLE_STYLE = markup`
	body { padding-top: 1.1rem }
	.skip:not(:focus) { position: absolute; width: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap }
	.top { margin-bottom: 1.5rem }
	.top .actions { align-items: center; gap: .75rem }
	.brand { color: var(--text); font-size: 1.0625rem; font-weight: 700; letter-spacing: -.01em; text-decoration: none }
	.tabs { display: flex; flex-wrap: wrap; gap: 0 1.5rem; margin-top: .5rem; border-bottom: 1px solid var(--line) }
	.tabs a { margin-bottom: -1px; padding: .65rem 0; border-bottom: 2px solid transparent; color: var(--muted);
		font-weight: 550; text-decoration: none; white-space: nowrap }
	.tabs a:hover, .tabs a[aria-current] { color: var(--text) }
	.tabs a[aria-current] { border-color: var(--link) }
	main h1 { font-size: 1.5rem }
	main h1 .badge { color: var(--tone, var(--muted)); font-weight: 550; letter-spacing: 0; vertical-align: middle }
	main > header { margin: 0 }
	main > header p { margin-top: .2rem }
	main > footer { margin-top: .5rem }
	.narrow { width: 100%; max-width: 36rem; margin: 1.5rem auto; padding: 1.5rem }
	.narrow h1 { font-size: 1.25rem }
	.narrow .facts { padding-block: .75rem; border-block: 1px solid var(--line) }
	.narrow .facts dd { font-weight: 550 }
	.split { display: grid; gap: 1rem; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); align-items: start }
	.folds form, .card > form { max-width: 44rem }
	.search { flex: 0 1 26rem }
	.working { height: 3px; border-radius: 2px; background: linear-gradient(90deg, var(--line), var(--link), var(--line)) 0 0 / 200%;
		animation: working 1s linear infinite }
	@keyframes working { to { background-position: -200% 0 } }
	@media (prefers-reduced-motion) { .working { animation: none } }
	.loss-text { color: var(--loss) }
	.stages { display: flex; flex-wrap: wrap; gap: .25rem 2.5rem; padding-block: .7rem }
	.stages div { display: flex; gap: .6rem; align-items: baseline }
	.stages dd { font-weight: 600 }

	.card.issues { gap: .15rem; padding-bottom: .35rem; box-shadow: inset 3px 0 var(--tone) }
	.issues ul { margin-top: .5rem }
	.issue { display: grid; grid-template-columns: minmax(0, 1fr) 6.5rem minmax(0, 27rem); gap: .5rem 1.5rem; align-items: center;
		padding: .65rem 0; border-top: 1px solid var(--line) }
	.issue b { font-weight: 600 }
	.issue b a { color: inherit }
	.issue b a:not(:hover) { text-decoration: none }
	.issue .worth { text-align: right; font-weight: 600 }
	.issue .worth small { font-weight: 400 }
	.issue .actions { justify-content: end; align-items: center }
	.issue form:has(label) { flex: 1 1 100% }

	.steps { list-style: none; counter-reset: step }
	.steps > li { display: grid; grid-template-columns: 1.6rem minmax(0, 1fr); gap: .9rem; padding: .85rem 0; counter-increment: step }
	.steps > li + li { border-top: 1px solid var(--line) }
	.steps > li::before { content: counter(step); display: grid; place-content: center; width: 1.6rem; height: 1.6rem; box-sizing: border-box;
		border: 1.5px solid var(--edge); border-radius: 50%; color: var(--muted); font-size: .8125rem; font-weight: 600 }
	.steps > .done::before { content: "✓" / "Done:"; border: 0; background: var(--link); color: var(--card) }
	.steps > li > .stack { gap: .45rem; justify-items: stretch }
	.steps form { max-width: 34rem }

	@media (max-width: 64rem) {
		.split { grid-template-columns: minmax(0, 1fr) }
		.issue { grid-template-columns: minmax(0, 1fr) auto; align-items: baseline }
		.issue > .actions { grid-column: 1 / -1; justify-content: start }
	}
	@media (max-width: 34rem) {
		.top { margin-bottom: 1rem }
		.top small { display: none }
		.tabs { gap: 0 1.1rem }
		.narrow { margin: 0; padding: 1rem }
		.steps > li { gap: .6rem }
	}
`;
