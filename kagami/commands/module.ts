import { dirname, join } from "node:path";
import type { Command } from "commander";
import { Hash, InstructionBox, installModule, ModuleName, ModulePin } from "../../data-model/index.js";
import { forceOption, notEmpty } from "../arguments.js";
import { attempt } from "../failure.js";
import { ownCommand } from "../installation.js";
import { indented, print, writeOutput } from "../io.js";
import { bundleModule, SOURCE, sourceIn } from "../module/bundle.js";
import { bundleName } from "../module/prepared.js";
import { createProject } from "../module/project.js";
import { runTests } from "../module/run-tests.js";
import { counted, quoted } from "../words.js";

interface BuildOptions {
  readonly outFile?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

async function create(name: string, { outDir = name }: { outDir?: string }): Promise<void> {
  attempt(`Cannot name a module ${quoted(name)}`, () => ModuleName.fromJSON(name));
  const { SHIPPED_MODULES } = await import("../../peer/index.js");
  if (SHIPPED_MODULES.includes(name)) throw new Error(`Cannot name a module ${quoted(name)}: one comes with Hifumi`);
  createProject(outDir, name);
  const folder = SHIPPED_MODULES.includes(outDir) || outDir.startsWith("-") ? `./${outDir}` : outDir;
  print(
    `Made the module ${name} in ${join(outDir, SOURCE)}. To test it, and to run four peers with it:`,
    `  ${ownCommand("kagami", "module", "test", folder)}`,
    `  ${ownCommand("kagami", "localnet", "--module", folder)}`,
  );
}

async function build(path: string, options: BuildOptions): Promise<void> {
  const source = sourceIn(path);
  const bundle = await bundleModule(source);
  const { judgeBundle } = await import("../module/prepare.js");
  const { pin } = await judgeBundle(bundle, source);
  // A peer needs the bundles of earlier versions too, so by default no other code's file is replaced.
  const file = options.outFile ?? join(dirname(source), bundleName(pin));
  writeOutput(bundle, file, options.force || options.outFile === undefined);
  if (options.json)
    print(
      indented({ file, ...(ModulePin.toJSON(pin) as object), install: [InstructionBox.toJSON(installModule(pin))] }),
    );
  else
    print(
      `Wrote ${file}: ${pin.name} ${pin.version}, of ${counted(bundle.length, "byte")}`,
      `Hash: ${Hash.toJSON(pin.hash)}`,
    );
}

export function addModule(program: Command): void {
  const module = program.command("module").description("write, test and build modules in TypeScript");
  module
    .command("new")
    .description("start a module that works, with a test")
    .argument("<name>", "a small letter, then letters, digits and hyphens")
    .option("-o, --out-dir <folder>", "where its files go (default: its name)", notEmpty)
    .action(create);
  module
    .command("test")
    .description("run the .test.ts files in a folder with Node's test runner")
    .argument("[path]", "the module's folder, or one test file", notEmpty, ".")
    .action(async (path: string) => {
      if (!(await runTests(path))) process.exitCode = 1;
    });
  module
    .command("build")
    .description("bundle a module into the one file that peers load, and check it")
    .argument("[path]", `a .ts file, or a folder with ${SOURCE}`, notEmpty, ".")
    .option("-o, --out-file <file>", "where it goes (default: NAME-VERSION-HASH.mjs beside the source)", notEmpty)
    .addOption(forceOption())
    .option("-j, --json", "print its file, name, version and hash, and the instructions that install it")
    .action(build);
}
