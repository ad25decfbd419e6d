// Gives the peers of a network that exists more modules, or later versions.
import { mkdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { decodeTextFile, Json, type ModulePin } from "../../data-model/index.js";
import { attempt } from "../failure.js";
import { ownCommand } from "../installation.js";
import { readBytes } from "../io.js";
import { bundlesOf, modulesSetting, type Prepared } from "../module/prepared.js";
import { CLIENT_CONFIG, type Localnet, MODULES, peerConfigName } from "./layout.js";
import { NEW_FOLDER } from "./resume.js";
import { ask } from "./start.js";

const CARRIAGE_RETURN = 13;
const LIST = /^[ \t]*modules[ \t]*=[ \t]*\[/m;

/** The settings in `file` with more `modules`, and all else as it was typed. */
async function withModules(file: string, entries: readonly string[]): Promise<string> {
  const { parseToml } = await import("../../files/toml.js");
  const bytes = readBytes(file);
  const text = decodeTextFile(bytes);
  const items = entries.map((entry) => `\n  ${JSON.stringify(entry)},`).join("");
  const before = parseToml(text).table;
  const edited =
    before.modules === undefined ? `modules = [${items}\n]\n${text}` : text.replace(LIST, (opening) => opening + items);
  const expected = { ...before, modules: [...entries, ...((before.modules ?? []) as string[])] };
  // A list of its own would hide one that the file inherits.
  const mayInherit = before.modules === undefined && before.extends !== undefined;
  if (!mayInherit && isDeepStrictEqual({ ...parseToml(edited).table }, expected)) {
    return bytes.includes(CARRIAGE_RETURN) ? edited.replaceAll("\n", "\r\n") : edited;
  }
  throw new Error(`Cannot edit \`modules\` in ${file}: list a bundle from \`kagami module build\` there yourself`);
}

/** The file has a peer's key, so it is never half written. */
function replaceFile(file: string, text: string): void {
  attempt(`Cannot write ${file}`, () => {
    writeFileSync(`${file}.new`, text, { mode: statSync(file).mode, flush: true });
    renameSync(`${file}.new`, file);
  });
}

function checkVersion(dir: string, { name, version }: ModulePin, held: readonly ModulePin[]): void {
  const order = new Intl.Collator("en", { numeric: true });
  const rival = held.find((pin) => pin.name === name && order.compare(pin.version, version) >= 0);
  if (rival === undefined) return;
  throw new Error(
    `${dir} already holds a network, with other code for the module ${name}, as version ${rival.version}. ` +
      `To upgrade it, give yours a later \`version\`. To start afresh, leave out --out-dir or ${NEW_FOLDER}`,
  );
}

export function howToInstall({ dir }: Localnet, module: Prepared): string[] {
  const { pin, params } = module;
  const args = [
    ...modulesSetting([module], join(dir, MODULES)),
    ...(params === undefined ? [] : ["--params", Json.of(params).text]),
  ];
  return [
    `The chain does not run ${pin.name} ${pin.version}. While its peers run with that code, this installs it:`,
    `  ${ownCommand("iroha", "--config", join(dir, CLIENT_CONFIG), "module", "install", ...args)}`,
  ];
}

/** Gives every peer what it lacks of `wanted`, and returns those. Throws if one has any of `unwanted`. */
export async function addModules(
  { dir, peers }: Localnet,
  wanted: readonly Prepared[],
  unwanted: readonly string[],
): Promise<Prepared[]> {
  if (wanted.length === 0 && unwanted.length === 0) return [];
  const { loadModules, loadPublicConfig } = await import("../../peer/index.js");
  const edits: [file: string, text: string][] = [];
  const added = new Set<Prepared>();
  for (const index of peers.keys()) {
    const file = join(dir, peerConfigName(index));
    const held = (await loadModules(loadPublicConfig({ file, env: {} }).config.modules ?? [])).map(({ pin }) => pin);
    const surplus = held.find(({ name }) => unwanted.includes(name))?.name;
    if (surplus !== undefined) {
      throw new Error(
        `${dir} already holds a network, with ${surplus}. Leave --no-${surplus} out to resume it, or ${NEW_FOLDER}`,
      );
    }
    const lacking = wanted.filter(({ pin }) => !held.some(({ hash }) => hash === pin.hash));
    for (const module of lacking) {
      checkVersion(dir, module.pin, held);
      added.add(module);
    }
    if (lacking.length > 0) edits.push([file, await withModules(file, modulesSetting(lacking, `./${MODULES}`))]);
  }
  for (const [name, bundle] of bundlesOf(wanted)) {
    attempt(`Cannot write to ${join(dir, MODULES)}`, () => {
      mkdirSync(join(dir, MODULES), { recursive: true });
      writeFileSync(join(dir, MODULES, name), bundle);
    });
  }
  for (const [file, text] of edits) replaceFile(file, text);
  return [...added];
}

/** Those of `wanted` that a running network has not installed, unless its peer does not tell strangers. */
export async function notInstalled({ peers }: Localnet, wanted: readonly Prepared[]): Promise<Prepared[] | undefined> {
  if (wanted.length === 0) return [];
  const node = await ask(`${peers[0]?.url}/v1/node`).catch(() => "closed" as const);
  const pins = node === "closed" ? undefined : (node.modules as ModulePin[] | undefined);
  return pins && wanted.filter(({ pin }) => !pins.some(({ hash }) => hash.toLowerCase() === pin.hash));
}
