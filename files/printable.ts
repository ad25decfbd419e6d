// Users' text on its way to a terminal. This imports nothing, since `--help` loads it.

// They can steer a terminal, or hide or reorder what a person reads.
const UNSEEN = /[^\P{Cc}\n]|[\p{Cf}\u2028\u2029]/gu;
const PUBLIC_KEY = /^(ed0120|e701[24]1|ea0130|eb0160)/i;

/** Writes invisible characters, but for the line feed, as escapes. JSON text stays the same JSON. */
export function escapeUnseen(text: string): string {
  return text.replace(UNSEEN, (character) =>
    character.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}

/** People paste private keys in the wrong place, so any long run of hex digits but a public key is withheld. */
export function hideKeys(text: string, runs: RegExp = /[0-9a-f]{48,}/gi): string {
  return text.replace(runs, (hex) => (PUBLIC_KEY.test(hex) ? hex : "[hidden]"));
}
