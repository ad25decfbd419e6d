import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Command, Option } from "commander";
import { DEFAULT_PARAMETERS, hashOf } from "../../data-model/index.js";
import type { WasmFacts } from "../../peer/index.js";
import { forceOption, notEmpty } from "../arguments.js";
import { attempt, warn } from "../failure.js";
import { ownCommand, shellCommand } from "../installation.js";
import { checkOutput, indented, print, readBytes, writeOutput } from "../io.js";
import { compileSource } from "../wasm/compiler.js";
import { createProject, SOURCE } from "../wasm/project.js";
import { counted } from "../words.js";

interface Options {
  readonly profile: "release" | "deploy";
  readonly outFile?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

/** AssemblyScript's library imports these from a JavaScript host. */
const FROM_JAVASCRIPT = /from "env"/;

function statOf(path: string): { isDirectory(): boolean } {
  return attempt(`Cannot read ${path}`, () => statSync(path));
}

function sourceIn(path: string): string {
  if (!statOf(path).isDirectory()) {
    if (!path.endsWith(".ts")) throw new Error(`${path} is not AssemblyScript: name a .ts file, or a project's folder`);
    return path;
  }
  if (existsSync(join(path, SOURCE))) return join(path, SOURCE);
  const advice = existsSync(join(path, "Cargo.toml"))
    ? "build a Rust crate with cargo, and give its .wasm file to `kagami wasm check`"
    : "start a project with `kagami wasm new`, or name a .ts file";
  throw new Error(`${path} has no ${SOURCE}: ${advice}`);
}

/** Beside the source, and named for it, or for its folder if it is an index. */
function outputFor(source: string): string {
  const name = basename(source) === SOURCE ? basename(dirname(resolve(source))) : basename(source, ".ts");
  return join(dirname(source), `${name}.wasm`);
}

/** What a peer makes of a module. */
async function judge(path: string, bytes: Uint8Array): Promise<WasmFacts> {
  const { checkWasm } = await import("../../peer/index.js");
  const facts = attempt(path, () => checkWasm(bytes));
  const limit = DEFAULT_PARAMETERS.transaction.smart_contract_size;
  if (facts.roles.includes("contract") && bytes.length > limit) {
    warn(`as a contract it is over transaction.smart_contract_size, which is ${limit} bytes by default`);
  }
  return facts;
}

async function compileAndJudge(source: string, { profile }: Options): Promise<[Uint8Array, WasmFacts]> {
  const { bytes, warnings } = await compileSource(source, profile === "deploy");
  if (warnings) warn(`the compiler says:\n${warnings}`);
  try {
    return [bytes, await judge(source, bytes)];
  } catch (error) {
    if (!(error instanceof Error && FROM_JAVASCRIPT.test(error.message))) throw error;
    const advice = "A ledger has no console, clock or randomness: use `log` and `context.block.creation_time_ms`";
    throw new Error(`${error.message}\n${advice}`, { cause: error });
  }
}

function rolesOf({ roles }: WasmFacts): string {
  return roles.map((role) => (role === "executor" ? "an executor" : `a ${role}`)).join(" and ");
}

function create(folder: string, { trigger }: { trigger?: boolean }): void {
  const kind = trigger ? "trigger" : "contract";
  createProject(folder, kind);
  const file = outputFor(join(folder, SOURCE));
  const use = trigger ? ["trigger", "register", "--id", "my_trigger"] : ["transaction", "wasm"];
  print(
    `Made a ${kind} in ${join(folder, SOURCE)}. To build and ${trigger ? "register" : "run"} it:`,
    `  ${shellCommand("npm", "install", "--prefix", folder)}`,
    `  ${ownCommand("kagami", "wasm", "build", folder)}`,
    `  ${ownCommand("iroha", ...use, "--path", file)}`,
  );
}

async function build(path: string, options: Options): Promise<void> {
  const source = sourceIn(path);
  const file = options.outFile ?? outputFor(source);
  // Building again is the usual thing, so a module needs no --force to be replaced.
  const force = options.force || /\.wasm$/i.test(file);
  checkOutput(file, force);
  const [bytes, facts] = await compileAndJudge(source, options);
  writeOutput(bytes, file, force);
  print(`✓ File is written into ${file}: ${rolesOf(facts)} of ${counted(bytes.length, "byte")}`);
}

async function load(path: string, options: Options): Promise<[Uint8Array, WasmFacts]> {
  if (statOf(path).isDirectory() || path.endsWith(".ts")) return compileAndJudge(sourceIn(path), options);
  const bytes = readBytes(path);
  return [bytes, await judge(path, bytes)];
}

async function check(path: string, options: Options): Promise<void> {
  const [bytes, facts] = await load(path, options);
  const { roles, imports, format, memoryBytes, compileFuel, instantiateFuel } = facts;
  const hash = String(hashOf(bytes));
  if (options.json) {
    const sizes = { bytes: bytes.length, memory_bytes: memoryBytes };
    const prices = { compile_fuel: compileFuel, start_fuel: instantiateFuel };
    print(indented({ roles: [...roles], format, hash, ...sizes, ...prices, imports: [...imports] }));
    return;
  }
  print(
    `A peer accepts it as ${rolesOf(facts)}`,
    `Size:    ${counted(bytes.length, "byte")} of ${format}`,
    `Hash:    ${hash}`,
    `Memory:  ${counted(memoryBytes, "byte")} at the start`,
    `Work:    ${compileFuel.toLocaleString("en-US")} fuel to compile, ${instantiateFuel.toLocaleString("en-US")} to start`,
    `Imports: ${imports.join(", ") || "none"}`,
  );
}

function profileOption(): Option {
  return new Option("--profile <name>", "`deploy` optimizes, and `release` builds sooner")
    .choices(["deploy", "release"])
    .default("deploy");
}

export function addWasm(program: Command): void {
  const wasm = program.command("wasm").description("write, build and check contracts and triggers");
  wasm
    .command("new")
    .description("start a contract or a trigger in AssemblyScript")
    .argument("<folder>", "where its files go", notEmpty)
    .option("--trigger", "make a trigger, not a contract")
    .action(create);
  wasm
    .command("build")
    .description("compile AssemblyScript to WebAssembly, and check it")
    .argument("[path]", `a .ts file, or a folder with ${SOURCE}`, notEmpty, ".")
    .option("-o, --out-file <file>", "where the .wasm file goes (default: beside the source)", notEmpty)
    .addOption(profileOption())
    .addOption(forceOption())
    .action(build);
  wasm
    .command("check")
    .description("say what a WebAssembly module is, or why a peer would refuse it")
    .argument("[path]", "a .wasm or .wat file, or what `build` takes", notEmpty, ".")
    .addOption(profileOption())
    .option("-j, --json", "print the facts as JSON")
    .action(check);
}
