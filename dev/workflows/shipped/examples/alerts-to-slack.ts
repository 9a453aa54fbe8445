import { Canvas } from '../../builder';
import { builtIn } from '../../nodes';

export const workflow = new Canvas('Billing alerts to Slack')
	.row([0, 0], {
		'When alerts arrive': builtIn('executeWorkflowTrigger', 1.1, { inputSource: 'passthrough' }),
	})
	.add('Post to Slack', [1.5, 0], {
		...builtIn('slack', 2.3, {
			select: 'channel',
			channelId: { __rl: true, mode: 'name', value: '#billing' },
			// Slack reads these three as markup, and an alert may quote a customer's text.
			text: "={{ $json.text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;') }}",
			otherOptions: { includeLinkToWorkflow: false, mrkdwn: false },
		}),
	})
	.connect('When alerts arrive', 'Post to Slack')
	.note(
		'## Send each alert to Slack\nPick a Slack credential and a channel. Then copy **Post to Slack** into the hourly workflow in place of **Your channel**, or publish this workflow and call it from there with **Execute Sub-workflow**. If Slack fails, the next run gives the alerts again.',
		[0, 0],
		[2, 0],
		{ color: 4, textHeight: 160 },
	)
	.toJSON();
