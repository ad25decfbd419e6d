// Lets `npm start`, `npm test` and `npm pack` work in a fresh clone: installs the locked dependencies if they are missing or stale.
// It is JavaScript because it runs before the compiler is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), "utf8"));

function isInstalled([path, { version, optional }]) {
  if (path === "") return true;
  const manifest = `${path}/package.json`;
  return existsSync(new URL(manifest, root)) ? readJson(manifest).version === version : optional === true;
}

if (!Object.entries(readJson("package-lock.json").packages).every(isInstalled)) {
  // No dependency needs its install script: the native ones ship their binaries as packages.
  // The last two flags undo those of a calling npm, and its output goes to stderr, since `npm pack` prints a file name.
  const command = "npm ci --include=dev --ignore-scripts --global=false --dry-run=false";
  const { status } = spawnSync(command, { cwd: root, stdio: ["ignore", 2, 2], shell: true });
  process.exitCode = status ?? 1;
}
