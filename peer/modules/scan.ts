// Finds a bundle's loops and top-level variables. It tells code from text and comments, and parses nothing else.
// Where it puts the counter decides the cost of a call, so a change to that is a change of protocol.

const BLANK = String.raw`\s+|//.*|/\*[^]*?\*/`;
const TEXT = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'`;
const TOKEN = new RegExp(String.raw`(${BLANK})|${TEXT}|[\w$#\u0080-\uffff]+|\+\+|--|[^]`, "y");
const PATTERN = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;
/** From a backtick or the end of a substitution, to the next substitution or the end. */
const TEMPLATE_PART = /[`}][^`\\$]*(?:(?:\\.|\$(?!\{))[^`\\$]*)*(?:`|\$\{)/sy;

const NAME = /^[A-Za-z_$\u0080-\uffff]/;
/** After these, a slash begins a regular expression. So it does after a condition. */
const BEFORE_PATTERN = /^(?:[^\w$\u0080-\uffff)\]]|return|typeof|case|in|of|else|do|void|throw|yield|await|)$/;
const HEADS = ["if", "for", "while"];
const DECLARING = ["var", "let", "const"];

interface Token {
  readonly text: string;
  readonly end: number;
  /** The brackets that are open after it. That of a condition or a loop's head is listed as its keyword. */
  readonly open: readonly string[];
}

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

function* tokensOf(source: string): Generator<Token> {
  const open: string[] = [];
  let previous = "";
  for (let at = 0; at < source.length; ) {
    const [plain, blank] = matchAt(TOKEN, source, at) as RegExpExecArray;
    const isTemplate = plain === "`" || (plain === "}" && open.at(-1) === "${");
    const longer = isTemplate ? TEMPLATE_PART : plain === "/" && BEFORE_PATTERN.test(previous) ? PATTERN : undefined;
    const text = (longer && matchAt(longer, source, at)?.[0]) ?? plain;
    at += text.length;
    if (blank !== undefined) continue;
    const closed = ")]}".includes(plain) ? open.pop() : undefined;
    const substitutes = isTemplate && text.endsWith("${");
    if (substitutes) open.push("${");
    else if ("([{".includes(plain)) open.push(plain === "(" && HEADS.includes(previous) ? previous : plain);
    // A member is no keyword, whatever its name, and a statement follows a condition.
    if (previous === "." && NAME.test(text)) previous = "member";
    else previous = substitutes || HEADS.includes(closed ?? "") ? ";" : text;
    yield { text, end: at, open };
  }
}

export interface Scanned {
  /** With every line in its place. */
  readonly source: string;
  readonly variables: readonly string[];
}

/** Makes the test of each `while`, `do` and three-part `for` call `counter`, which must return true. */
export function scan(source: string, counter: string): Scanned {
  const parts: string[] = [];
  const variables = new Set<string>();
  /** The depths of the `for` heads whose test has been seen. */
  const tested = new Set<number>();
  let [copied, last, beforeLast, testAt] = [0, "", "", -1];
  for (const { text, end, open } of tokensOf(source)) {
    if (testAt >= 0) {
      parts.push(source.slice(copied, testAt), text === ";" ? `${counter}()` : `${counter}(),`);
      [copied, testAt] = [testAt, -1];
    }
    const within = open.at(-1);
    if (text === "(" && last === within) tested.delete(open.length);
    if (text === "(" && within === "while") testAt = end;
    if (text === ";" && within === "for" && !tested.has(open.length)) {
      tested.add(open.length);
      testAt = end;
    }
    const isDeclared = DECLARING.includes(beforeLast) || (beforeLast === "," && "=,;".includes(text));
    if (isDeclared && open.length === 0 && NAME.test(last)) variables.add(last);
    [beforeLast, last] = [last, text];
  }
  return { source: parts.join("") + source.slice(copied), variables: [...variables] };
}
