// Scans JSON that the peer has checked, and spells strings as the SDK does.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const ESCAPED = '"\\\b\f\n\r\t';
const LETTERS = '"\\bfnrt';

export function skipSpace(text: string, from: i32): i32 {
  let at = from;
  while (at < text.length && text.charCodeAt(at) <= 0x20) at++;
  return at;
}

export function endOfValue(text: string, from: i32): i32 {
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    // Braces differ from brackets by this bit.
    const bracket = code & ~0x20;
    if (code == QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) != QUOTE; at++) if (text.charCodeAt(at) == BACKSLASH) at++;
    } else if (bracket == 0x5b) depth++;
    else if (depth == 0 && (bracket == 0x5d || code == 0x2c || code == 0x3a || code <= 0x20)) return at;
    else if (bracket == 0x5d) depth--;
  }
  return text.length;
}

export function quote(text: string): string {
  const pieces = ['"'];
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x20 && code != QUOTE && code != BACKSLASH) continue;
    const known = ESCAPED.indexOf(text.charAt(at));
    pieces.push(text.slice(copied, at));
    pieces.push(known < 0 ? `\\u${code.toString(16).padStart(4, "0")}` : `\\${LETTERS.charAt(known)}`);
    copied = at + 1;
  }
  return `${pieces.join("")}${text.slice(copied)}"`;
}

export function unquote(quoted: string): string {
  const pieces: string[] = [];
  let copied = 1;
  for (let at = quoted.indexOf("\\"); at >= 0; at = quoted.indexOf("\\", copied)) {
    const letter = quoted.charAt(at + 1);
    const known = LETTERS.indexOf(letter);
    pieces.push(quoted.slice(copied, at));
    if (letter == "u") pieces.push(String.fromCharCode(I32.parseInt(quoted.slice(at + 2, at + 6), 16)));
    else pieces.push(known < 0 ? letter : ESCAPED.charAt(known));
    copied = at + (letter == "u" ? 6 : 2);
  }
  return pieces.join("") + quoted.slice(copied, -1);
}

/** In the order of their UTF-8 bytes, which is the ledger's. */
export function sortedKeys(keys: string[]): string[] {
  return keys.sort((left: string, right: string): i32 => {
    let at = 0;
    while (at < left.length && left.codePointAt(at) == right.codePointAt(at)) at++;
    return left.codePointAt(at) - right.codePointAt(at);
  });
}
