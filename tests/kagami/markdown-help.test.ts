import { Command } from "commander";
import { expect, test } from "vitest";
import { markdownHelp } from "../../kagami/markdown-help.js";
import { kagami } from "./run.js";

test("each visible command gets a section, and its text stays text", () => {
  const program = new Command("tool").description("# does <b>*things*</b> to `a_b`");
  program.command("secret", { hidden: true });
  program
    .command("send")
    .description("send it")
    .argument("<file>", "what")
    .requiredOption("--to <id>", "who")
    .option("-n <count>", "how many", "1")
    .addHelpText("after", "\nExample:\n  ```");
  expect(markdownHelp(program).split("\n\n")).toEqual([
    "# `tool`",
    "\\# does \\<b\\>\\*things\\*\\</b\\> to `a_b`",
    "```text\ntool [options] [command]\n```",
    "**Commands**",
    "- `send`: send it",
    "## `tool send`",
    "send it",
    "```text\ntool send [options] <file>\n```",
    "**Arguments**",
    "- `file`: what",
    "**Options**",
    '- `--to <id>`: who (required)\n- `-n <count>`: how many (default: "1")',
    "````text\nExample:\n  ```\n````",
  ]);
});

test("kagami describes its commands", async () => {
  const { stdout } = await kagami(["markdown-help"]);
  for (const name of ["genesis check", "store backup", "kura"]) expect(stdout).toContain(`\n## \`kagami ${name}\`\n`);
});
