import { ELSEWHERE } from "./elsewhere.js";

const SHELL_FENCE = /^(\s*)```(sh|bash|shell|console)\s*$/;
const STEP = /^\s*<!-- test: (.*) -->\s*$/;

const OPEN = 'exec >"$WORK/block.log" 2>&1';
// In a subshell, since `set -e` has no effect on a command whose failure is tested.
const OPEN_FAILING = `${OPEN}; expect_failure=1; set +e; (set -e`;
const CLOSE_FAILING = '); status=$?; set -e; expect_failure=; [[ $status != 0 ]] # "It should have failed"';

/** A page as a bash script with the same line numbers, and the commands that were left out of it. */
export function scriptOf(markdown) {
  const leftOut = [];
  let commands = 0;
  let indent: string | undefined;
  let fails = false;
  let skipping = false;

  const inProse = (line) => {
    indent = SHELL_FENCE.exec(line)?.[1];
    if (indent !== undefined) return fails ? OPEN_FAILING : OPEN;
    const step = STEP.exec(line)?.[1] ?? "";
    fails ||= step === "fails";
    return step === "fails" ? "" : step;
  };
  const inBlock = (line) => {
    if (line.trim() === "```") {
      const close = fails ? CLOSE_FAILING : "";
      [indent, fails] = [undefined, false];
      return close;
    }
    const entry = ELSEWHERE.find(({ command }) => command.test(line));
    if (entry !== undefined) leftOut.push({ line, ...entry });
    const skip = skipping || entry !== undefined;
    skipping = skip && line.endsWith("\\");
    if (!skip) commands++;
    return skip ? "" : line;
  };

  const lines = markdown.split(/\r?\n/);
  const script = lines.map((line) => (indent === undefined ? inProse(line) : inBlock(line.slice(indent.length))));
  return { script: script.join("\n"), commands, leftOut };
}
