import { ValueError } from "./codec/errors.js";

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  const utf32 = (first === 0 && second === 0) || (second !== undefined && third === 0 && fourth === 0);
  if (utf32) throw new ValueError("The file is saved as UTF-32, or is not text: save it as UTF-8");
  // Without a byte-order mark, UTF-16 still shows in the zero half of an opening ASCII character.
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

/**
 * The text of a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
 * Line ends become `\n`. A legacy code page cannot be told from the bytes, so it is refused.
 */
export function decodeTextFile(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true })
      .decode(bytes)
      .replace(/^\uFEFF+/, "")
      .replace(/\r\r?\n|\r/g, "\n");
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\uFFFD")).split("\n").length;
    throw new ValueError(`Line ${line} is not valid ${encoding.toUpperCase()}: save the file as UTF-8`);
  }
}
