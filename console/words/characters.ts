// Users' text may hold characters that hide, reorder or imitate others. Here they are picked out, to be shown.

export interface Run {
  readonly text: string;
  /** `unseen` text is a code point's number, in place of the character. */
  readonly kind: "plain" | "unseen" | "lookalike";
}

const UNSEEN = String.raw`[\p{Cc}\p{Cf}\p{Cs}\p{Default_Ignorable_Code_Point}\u2800\ufffc]|[^\P{Z} ]`;
// Joiners and selectors are how emoji are spelt, and there they hide nothing.
const EMOJI = String.raw`\p{Extended_Pictographic}(?:\ufe0f|\p{Emoji_Modifier})?`;
const IN_PROSE = new RegExp(String.raw`${EMOJI}(?:\u200d${EMOJI})*|[\n\t]|(?<unseen>${UNSEEN})`, "gu");
const IN_NAME = new RegExp(`(?<unseen>${UNSEEN})`, "gu");
const IN_LATIN_NAME = new RegExp(String.raw`(?<unseen>${UNSEEN})|(?<lookalike>[\p{sc=Cyrillic}\p{sc=Greek}])`, "gu");

export function codePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}

/** In `prose`, line breaks and emoji pass. In a name, Greek and Cyrillic letters among Latin ones are marked too. */
export function runsOf(text: string, prose = false): Run[] {
  const pattern = prose ? IN_PROSE : /[a-z]/i.test(text) ? IN_LATIN_NAME : IN_NAME;
  const runs: Run[] = [];
  let done = 0;
  for (const { 0: found, index, groups } of text.matchAll(pattern)) {
    if (groups?.unseen === undefined && groups?.lookalike === undefined) continue;
    if (index > done) runs.push({ kind: "plain", text: text.slice(done, index) });
    runs.push(groups.unseen ? { kind: "unseen", text: codePoint(found) } : { kind: "lookalike", text: found });
    done = index + found.length;
  }
  return done < text.length ? [...runs, { kind: "plain", text: text.slice(done) }] : runs;
}

/** At most `limit` units of the text, and never half of a pair. */
export function clip(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** For the places that take no markup: the tab's title, tooltips and labels. */
export function plain(text: string, limit = 200): string {
  return runsOf(clip(text, limit))
    .map((run) => (run.kind === "unseen" ? `[${run.text}]` : run.text))
    .join("");
}
