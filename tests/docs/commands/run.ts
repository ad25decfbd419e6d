import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { shellCommand } from "../../../kagami/installation.js";
import { consecutiveEndpoints, portFaults } from "../../../kagami/localnet/ports.js";
import { neutralEnvironment } from "../../../kagami/localnet/process.js";
import { OUTSIDE } from "./elsewhere.js";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const manifest = JSON.parse(fs.readFileSync(join(ROOT, "package.json"), "utf8"));

const PRELUDE = fileURLToPath(new URL("prelude.sh", import.meta.url));
const PORTS = 10;
/** Only a hang reaches it. */
export const DEADLINE_MS = 240_000;

/** Two runs of free ports, held for this test by listening on the port before them. */
async function reserveRuns() {
  for (;;) {
    const port = 12_000 + (2 * PORTS + 1) * randomInt(300);
    const lock = createServer().listen(port, "127.0.0.1");
    if (!(await once(lock, "listening").catch(() => undefined))) continue;
    onTestFinished(() => void lock.close());
    const [api, p2p] = [port + 1, port + 1 + PORTS];
    if ((await portFaults(consecutiveEndpoints(PORTS, api, p2p))).length === 0) return { api, p2p };
  }
}

function withPorts(text, { api, p2p }) {
  return text.replace(/\b(808\d|133[7-9]|134[0-6])\b/g, (port) =>
    port < 8080 ? port - 1337 + p2p : port - 8080 + api,
  );
}

/** A project that has the package installed, and a copy of `configs/`. Returns the folder of its programs. */
function furnish(home, ports) {
  const bin = join(home, "node_modules/.bin");
  fs.mkdirSync(bin, { recursive: true });
  fs.symlinkSync(ROOT, join(home, "node_modules/hifumi"));
  const program = (name, body) => fs.writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  for (const [name, path] of Object.entries(manifest.bin)) {
    program(name, `exec ${shellCommand(process.execPath, join(ROOT, path))} "$@"`);
  }
  for (const name of OUTSIDE) program(name, `echo "List this ${name} command in elsewhere.ts" >&2; exit 1`);
  fs.cpSync(join(ROOT, "configs"), join(home, "configs"), { recursive: true });
  for (const name of fs.readdirSync(join(home, "configs")).filter((file) => file.endsWith(".toml"))) {
    const path = join(home, "configs", name);
    fs.writeFileSync(path, withPorts(fs.readFileSync(path, "utf8"), ports));
  }
  return bin;
}

function signalGroup(pid, signal) {
  try {
    return process.kill(-pid, signal);
  } catch {
    return false;
  }
}

function logsIn(work) {
  const tail = (name) => fs.readFileSync(join(work, name), "utf8").split("\n").slice(-25).join("\n");
  const names = fs.readdirSync(work).filter((name) => /^running\.|\.log$/.test(name));
  return names.map((name) => `--- ${name}\n${tail(name)}`).join("\n");
}

/** Runs a script in a new folder, and stops all that it started. `report` says where it failed, and what it printed. */
export async function runScript(name, script) {
  const work = fs.mkdtempSync(join(tmpdir(), "hifumi-docs-"));
  onTestFinished(() => fs.rmSync(work, { recursive: true }));
  const [home, ports] = [join(work, "home"), await reserveRuns()];
  const PATH = [furnish(home, ports), dirname(process.execPath), process.env.PATH].join(":");
  fs.writeFileSync(join(work, name), withPorts(script, ports));
  fs.writeFileSync(join(work, ".curlrc"), "fail\nsilent\nshow-error\n");
  const settings = { WORK: work, API_PORT: ports.api, P2P_PORT: ports.p2p, CURL_HOME: work };
  const npm = { npm_config_offline: "true", npm_config_yes: "false", npm_config_update_notifier: "false" };
  const errors = fs.openSync(join(work, "errors.log"), "w");
  const bash = spawn("bash", ["-c", '. "$0"; . "$1"', PRELUDE, join(work, name)], {
    cwd: home,
    env: { ...neutralEnvironment(), ...settings, ...npm, PATH },
    stdio: ["ignore", errors, errors],
    detached: true,
  });
  fs.closeSync(errors);
  const overdue = setTimeout(() => signalGroup(bash.pid, "SIGKILL"), DEADLINE_MS);
  const [code] = await once(bash, "exit");
  clearTimeout(overdue);
  const report = logsIn(work);
  signalGroup(bash.pid, "SIGKILL");
  await expect.poll(() => portFaults(consecutiveEndpoints(PORTS, ports.api, ports.p2p))).toEqual([]);
  return { code, report };
}
