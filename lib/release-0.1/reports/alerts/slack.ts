import { groupBy, type Json, uniqueBy } from '../../../collections';
import { withoutKeys } from '../../../errors';
import { parseStored } from '../../../ledger/format-1/state';
import { HOUR_MS, MINUTE_MS } from '../../../time';
import type { Alert } from './alert';

/** Slack advises 4,000 characters a message, and takes about one message a second. */
const MAX_MESSAGE_LENGTH = 3800;
const MAX_ALERT_LENGTH = 700;

/** An hourly run may start a moment earlier than the one that it repeats. */
const SCHEDULE_SLACK_MS = 10 * MINUTE_MS;

interface StoredAlerts {
	format: 1;
	levels: Array<[key: string, level: number]>;
}

interface SlackMessage {
	/** The request for chat.postMessage. */
	body: Json & { text: string };
	/** For billing_sent_alerts, once Slack has taken the message. */
	alerts: string;
}

/** The alerts that no row of billing_sent_alerts has told of yet. */
export function unsent(alerts: Alert[], sentRows: Json[], now: number): Alert[] {
	const sent = sentRows.flatMap((row) =>
		parseStored<StoredAlerts>(String(row.alerts), 'A row in billing_sent_alerts').levels.map(
			([key, level]) => ({ key, level, ageMs: now - Date.parse(String(row.sent_at)) }),
		),
	);
	const sentByKey = groupBy(sent, ({ key }) => key);
	const highestFirst = alerts.toSorted((a, b) => (b.level ?? 0) - (a.level ?? 0));
	return uniqueBy(highestFirst, ({ key }) => key).filter((alert) => {
		const quietMs = (alert.repeat_after_hours ?? Infinity) * HOUR_MS - SCHEDULE_SLACK_MS;
		const told = sentByKey.get(alert.key) ?? [];
		return !told.some(({ level, ageMs }) => level >= (alert.level ?? 0) && ageMs < quietMs);
	});
}

/** One line, so that a name cannot forge another alert. Slack's links and mentions all start with `<`. */
function toLine({ text }: Alert): string {
	const characters = [
		...withoutKeys(text)
			.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ')
			.trim(),
	];
	const cut = characters.length > MAX_ALERT_LENGTH ? '…' : '';
	return (characters.slice(0, MAX_ALERT_LENGTH).join('') + cut)
		.replaceAll('&', '&amp;')
		.replaceAll('<', '&lt;')
		.replaceAll('>', '&gt;');
}

function bundles(alerts: Alert[]): Alert[][] {
	const all: Alert[][] = [];
	let room = 0;
	for (const alert of alerts) {
		const length = `• ${toLine(alert)}\n`.length;
		if (length > room) {
			all.push([]);
			room = MAX_MESSAGE_LENGTH;
		}
		all.at(-1)?.push(alert);
		room -= length;
	}
	return all;
}

/** As few messages as hold the alerts, with all of Slack's formatting switched off. */
export const slackMessages = (alerts: Alert[], channel: string): SlackMessage[] =>
	bundles(alerts).map((bundle) => ({
		body: {
			channel,
			text: bundle.map((alert) => (bundle.length > 1 ? '• ' : '') + toLine(alert)).join('\n'),
			mrkdwn: false,
			parse: 'none',
			link_names: false,
			unfurl_links: false,
			unfurl_media: false,
		},
		alerts: JSON.stringify({
			format: 1,
			levels: bundle.map(({ key, level = 0 }) => [key, level]),
		} satisfies StoredAlerts),
	}));
