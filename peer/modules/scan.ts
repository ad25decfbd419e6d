// Finds a bundle's loops, functions and top-level variables. It tells code from text and comments, and parses nothing else.
// Where it puts the counters decides the cost of a call, so a change to that is a change of protocol.

const BLANK = String.raw`\s+|//.*|/\*[^]*?\*/`;
const TEXT = String.raw`"[^"\\\n]*(?:\\[^][^"\\\n]*)*"|'[^'\\\n]*(?:\\[^][^'\\\n]*)*'`;
const TOKEN = new RegExp(String.raw`(${BLANK})|${TEXT}|[\w$#\u0080-\uffff]+|\+\+|--|=>|[^]`, "y");
const PATTERN = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;
/** From a backtick or the end of a substitution, to the next substitution or the end. */
const TEMPLATE_PART = /[`}][^`\\$]*(?:(?:\\.|\$(?!\{))[^`\\$]*)*(?:`|\$\{)/sy;

const NAME = /^[A-Za-z_$\u0080-\uffff]/;
/** After these, a slash begins a regular expression. So it does after a condition. */
const BEFORE_PATTERN = /^(?:[^\w$\u0080-\uffff)\]]|=>|return|typeof|case|in|of|else|do|void|throw|yield|await|)$/;
const HEADS = ["if", "for", "while", "switch"];
const DECLARING = ["var", "let", "const"];

interface Token {
  readonly text: string;
  readonly end: number;
  /** The brackets that are open after it. That of a condition or a loop's head is listed as its keyword. */
  readonly open: readonly string[];
  /** The one that it closes. */
  readonly closed: string | undefined;
  readonly isMember: boolean;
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
    yield { text, end: at, open, closed, isMember: previous === "member" };
  }
}

export interface Scanned {
  /** With every line in its place. */
  readonly source: string;
  readonly variables: readonly string[];
}

/** Puts in calls of `turn` for each turn of a loop, and of `call` at the start of each function. Both must return true. */
export function scan(source: string, turn: string, call: string): Scanned {
  const parts: string[] = [];
  const variables = new Set<string>();
  /** What the `for` head at each depth has shown so far. A method may be named `for` too, and shows neither. */
  const heads = new Map<number, "test" | "each">();
  /** The depths at which the next brace begins the body of a class. */
  const classes = new Set<number>();
  let [copied, lastEnd, last, beforeLast, isTestNext, isBodyNext] = [0, 0, "", "", false, false];
  const insert = (at: number, code: string): void => {
    parts.push(source.slice(copied, at), code);
    copied = at;
  };
  for (const { text, end, open, closed, isMember } of tokensOf(source)) {
    const [within, depth] = [open.at(-1), open.length];
    if (isTestNext) insert(lastEnd, text === ";" ? `${turn}()` : `${turn}(),`);
    if (last === "=>" && text !== "{") insert(lastEnd, `!${call}()?0:`);
    if (text === "{" && !classes.delete(depth - 1) && isBodyNext) insert(end, `${call}();`);
    // With an `else` of its own, so that it takes none that follows the loop.
    if (closed === "for" && heads.get(depth + 1) === "each") insert(end, `if(!${turn}());else `);

    isBodyNext = text === "=>" || closed === "(";
    isTestNext = text === "(" && within === "while";
    if (text === "extends" && !isMember) classes.add(depth);
    if (last === "extends" && ":=".includes(text)) classes.delete(depth);
    if (within === "for") {
      if (text === "(") heads.delete(depth);
      isTestNext = text === ";" && heads.get(depth) !== "test";
      if (isTestNext) heads.set(depth, "test");
      if ((text === "of" || text === "in") && !heads.has(depth)) heads.set(depth, "each");
    }
    const isDeclared = DECLARING.includes(beforeLast) || (beforeLast === "," && "=,;".includes(text));
    if (isDeclared && depth === 0 && NAME.test(last)) variables.add(last);
    [beforeLast, last, lastEnd] = [last, text, end];
  }
  return { source: parts.join("") + source.slice(copied), variables: [...variables] };
}
