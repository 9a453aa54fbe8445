import { badField, quote } from '../errors';
import { REGIONAL, SERVICES } from '../usage/rate-class';
import type { UsageRecord } from '../usage/types';

/** Each rate class that a record has a count of, without the ending that the request gives it. */
export function tokenCounts(record: UsageRecord): [kind: string, count: number][] {
	const {
		cache_write_1h_tokens: oneHour = 0,
		input_audio_tokens: inputAudio = 0,
		output_audio_tokens: outputAudio = 0,
		cache_audio_tokens: cacheAudio = 0,
		input_image_tokens: inputImage = 0,
		output_image_tokens: outputImage = 0,
		cache_image_tokens: cacheImage = 0,
		input_video_tokens: inputVideo = 0,
		output_video_tokens: outputVideo = 0,
	} = record;
	const counts: [string, number][] = [];
	const add = (kind: string, count: number) => {
		if (count > 0) counts.push([kind, count]);
		else if (count !== 0) {
			const fix =
				'Audio, image, video and one-hour counts are parts of the four main counts, and cannot exceed them.';
			throw badField(`The count of ${kind} tokens`, count, 'cannot be billed', fix);
		}
	};
	add('input', record.input_tokens - inputAudio - inputImage - inputVideo);
	add('output', record.output_tokens - outputAudio - outputImage - outputVideo);
	add('cache', record.cache_tokens - cacheAudio - cacheImage);
	add('cache_write', record.cache_write_tokens - oneHour);
	add('cache_write_1h', oneHour);
	add('input_audio', inputAudio);
	add('output_audio', outputAudio);
	add('cache_audio', cacheAudio);
	add('input_image', inputImage);
	add('output_image', outputImage);
	add('cache_image', cacheImage);
	add('input_video', inputVideo);
	add('output_video', outputVideo);
	return counts;
}

/** A report's bucket from before `summed` existed is known only by being cumulative. */
export const isSum = (record: UsageRecord): boolean => record.summed ?? record.cumulative ?? false;

export const isOverThreshold = (record: UsageRecord, threshold: number | undefined): boolean =>
	threshold !== undefined &&
	record.input_tokens + record.cache_tokens + record.cache_write_tokens > threshold;

const ENDING_BY_SERVICE = new Map(SERVICES.map((service) => [service, `_${service}`]));

function serviceEnding({ speed, batch_api, service_tier }: UsageRecord): string {
	if (speed === 'fast') return '_fast';
	if (batch_api) return '_batch';
	return (service_tier && ENDING_BY_SERVICE.get(service_tier)) || '';
}

/** What the request's length, service and region add to each kind of token, such as `_long_flex`. */
export function endingOf(record: UsageRecord, threshold: number | undefined): string {
	const isLong = record.long_context ?? (!isSum(record) && isOverThreshold(record, threshold));
	return (isLong ? '_long' : '') + serviceEnding(record) + (record.inference_geo ? REGIONAL : '');
}

/** A tier or speed that no rate class stands for. */
export function unknownService({ speed, service_tier }: UsageRecord): string | undefined {
	if (speed && speed !== 'fast') return `the speed ${quote(speed)}`;
	if (service_tier && !ENDING_BY_SERVICE.has(service_tier))
		return `the service tier ${quote(service_tier)}`;
	return undefined;
}
