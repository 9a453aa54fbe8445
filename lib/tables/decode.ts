import { badField, BillingError } from '../errors';

const SAMPLE_BYTES = 512;
const WORKBOOK_SIGNATURES = [
	[0x50, 0x4b, 0x03, 0x04],
	[0xd0, 0xcf, 0x11, 0xe0],
];

const startsWith = (bytes: Uint8Array, signature: number[]) =>
	signature.every((byte, index) => bytes[index] === byte);

function isUtf8(bytes: Uint8Array): boolean {
	try {
		new TextDecoder('utf-8', { fatal: true }).decode(bytes);
		return true;
	} catch {
		return false;
	}
}

/** The Unicode encoding of a file, or nothing for a code page, which no file marks. */
export function detectEncoding(bytes: Uint8Array): string | undefined {
	if (startsWith(bytes, [0xff, 0xfe])) return 'utf-16le';
	if (startsWith(bytes, [0xfe, 0xff])) return 'utf-16be';
	// Without its mark, UTF-16 shows in the zero half of each Latin letter.
	const sample = bytes.subarray(0, SAMPLE_BYTES);
	const zerosAt = (parity: number) =>
		sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
	if (zerosAt(1) > sample.length / 4) return 'utf-16le';
	if (zerosAt(0) > sample.length / 4) return 'utf-16be';
	return isUtf8(bytes) ? 'utf-8' : undefined;
}

function decoderFor(encoding: string) {
	try {
		return new TextDecoder(encoding);
	} catch {
		throw badField('The code page', encoding, 'is unknown', 'Use a name such as windows-1250.');
	}
}

/** The text of a file. `codePage` is used only where the file is not Unicode. */
export function decodeText(bytes: Uint8Array, codePage = 'windows-1252'): string {
	if (WORKBOOK_SIGNATURES.some((signature) => startsWith(bytes, signature))) {
		throw new BillingError(
			'The file is a workbook or an archive, not text',
			'Save it as CSV, or read it with an Extract From File node first.',
		);
	}
	const decoder = decoderFor(detectEncoding(bytes) ?? codePage);
	// Unless it streams, Node reads windows-1252 as Latin-1 in some versions, and loses the euro sign.
	const text = decoder.decode(bytes, { stream: decoder.encoding !== 'utf-8' }) + decoder.decode();
	if (text.slice(0, SAMPLE_BYTES).includes('\0')) {
		throw new BillingError(
			'The file is not text in UTF-8, UTF-16 or a code page',
			'Save it as CSV UTF-8.',
		);
	}
	return text;
}

const WINDOWS_1252 = new TextDecoder('windows-1252').decode(
	Uint8Array.from({ length: 256 }, (_, byte) => byte),
	{ stream: true },
);

/** Undoes a spreadsheet's reading of UTF-8 as windows-1252, which turns `ü` into `Ã¼`. */
export function repairedText(text: string): string {
	if (!/[^ -~]/.test(text)) return text;
	const codes = [...text].map((letter) => WINDOWS_1252.indexOf(letter));
	const bytes = Uint8Array.from(codes);
	const isGarbled = !codes.includes(-1) && isUtf8(bytes);
	return (isGarbled ? new TextDecoder().decode(bytes) : text).normalize();
}
