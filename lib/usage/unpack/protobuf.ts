import type { Json } from '../../collections';
import type { Allowance } from '../limits';

// The few messages of OTLP's ExportTraceServiceRequest that hold usage, decoded to its JSON form.
// A protobuf runtime would be several times the size of this package's own code.

type Scalar = 'text' | 'hex' | 'integer' | 'unsigned' | 'double';
type Field = [name: string, type: Scalar | Message, repeated?: true];
type Message = { [fieldNumber: number]: Field };

const VALUE: Message = {
	1: ['stringValue', 'text'],
	2: ['boolValue', 'integer'],
	3: ['intValue', 'integer'],
	4: ['doubleValue', 'double'],
};
const ATTRIBUTES: Field = ['attributes', { 1: ['key', 'text'], 2: ['value', VALUE] }, true];
const SPAN: Message = {
	1: ['traceId', 'hex'],
	2: ['spanId', 'hex'],
	4: ['parentSpanId', 'hex'],
	5: ['name', 'text'],
	6: ['kind', 'integer'],
	7: ['startTimeUnixNano', 'unsigned'],
	8: ['endTimeUnixNano', 'unsigned'],
	9: ATTRIBUTES,
	15: ['status', { 3: ['code', 'integer'] }],
};
const SCOPE_SPANS: Message = { 1: ['scope', { 1: ['name', 'text'] }], 2: ['spans', SPAN, true] };
const RESOURCE_SPANS: Message = {
	1: ['resource', { 1: ATTRIBUTES }],
	2: ['scopeSpans', SCOPE_SPANS, true],
};
const REQUEST: Message = { 1: ['resourceSpans', RESOURCE_SPANS, true] };

const [VARINT, FIXED_64, DELIMITED, FIXED_32] = [0, 1, 2, 5];
const WIRE_TYPES = {
	text: DELIMITED,
	hex: DELIMITED,
	integer: VARINT,
	unsigned: FIXED_64,
	double: FIXED_64,
};
const MAX_VARINT_BYTES = 10;

class NotProtobuf extends Error {}

class Decoder {
	private at = 0;
	/** Spans, their scopes and resources, and empty attributes: at most three for each real span. */
	private members = 0;

	constructor(
		private readonly bytes: Buffer,
		private readonly allowance: Allowance,
	) {}

	message(fields: Message, end: number): Json {
		const message: Json = {};
		while (this.at < end) {
			const tag = this.varint();
			const wireType = tag % 8;
			const field = fields[Math.floor(tag / 8)];
			const size = this.sizeOf(wireType);
			const next = this.at + size;
			if (next > end || (!field && fields === REQUEST)) throw new NotProtobuf();
			if (field) {
				const [name, type, repeated] = field;
				if (wireType !== (typeof type === 'string' ? WIRE_TYPES[type] : DELIMITED))
					throw new NotProtobuf();
				if (repeated && (field !== ATTRIBUTES || size < 4))
					this.allowance.checkRoomFor(++this.members / 3);
				const value = typeof type === 'string' ? this.scalar(type, next) : this.message(type, next);
				if (repeated) ((message[name] ??= []) as unknown[]).push(value);
				else message[name] = value;
			}
			this.at = next;
		}
		return message;
	}

	private sizeOf(wireType: number): number {
		if (wireType === DELIMITED) return this.varint();
		if (wireType === FIXED_64 || wireType === FIXED_32) return wireType === FIXED_64 ? 8 : 4;
		if (wireType !== VARINT) throw new NotProtobuf();
		const start = this.at;
		this.varint();
		const size = this.at - start;
		this.at = start;
		return size;
	}

	private scalar(type: Scalar, end: number): string | number {
		if (type === 'double') return this.bytes.readDoubleLE(this.at);
		if (type === 'unsigned') return this.bytes.readBigUInt64LE(this.at).toString();
		// Only a negative number takes all ten bytes. No count may be one, whatever its size.
		if (type === 'integer') return end - this.at === MAX_VARINT_BYTES ? -1 : this.varint();
		return this.bytes.toString(type === 'hex' ? 'hex' : 'utf8', this.at, end);
	}

	private varint(): number {
		let value = 0;
		for (let place = 0; place < MAX_VARINT_BYTES; place++) {
			const byte = this.bytes[this.at++];
			if (byte === undefined) break;
			value += (byte & 0x7f) * 2 ** (7 * place);
			if (byte < 0x80) return value;
		}
		throw new NotProtobuf();
	}
}

/** An OTLP export of traces, or nothing if the bytes are something else. */
export function decodeTraces(bytes: Uint8Array, allowance: Allowance): Json | undefined {
	if (bytes[0] !== 0x0a) return undefined;
	const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
	// Text may start with a line feed too, but it has no control characters.
	if (!buffer.subarray(0, 4096).some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1a)))
		return undefined;
	try {
		return new Decoder(buffer, allowance).message(REQUEST, buffer.length);
	} catch (error) {
		if (error instanceof NotProtobuf) return undefined;
		throw error;
	}
}
