import { spawnSync } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Cluster, Member } from "./cluster.js";
import type { Condition } from "./wire.js";

/** Does its harm to the first of `members`, which are in random order, and undoes it. `hold` lets it last. */
type Fault = (cluster: Cluster, members: readonly Member[], hold: () => Promise<void>) => Promise<void>;

const SPARE_BYTES = 128 * 1024;

const sizeOf = (member: Member, file: string) => statSync(join(member.store, file)).size;

// The mount is in a namespace of its own, so it needs no root and ends with the process.
const IN_NAMESPACE = ["unshare", "--map-root-user", "--mount", "sh", "-c"];
const ON_SMALL_DISK = `
  store=$1 size=$2; shift 2
  mkdir -p "$store.small" && mount -t tmpfs -o "size=$size" tmpfs "$store.small" && cp "$store"/* "$store.small" || exit 2
  KURA_STORE_DIR="$store.small" "$@"; code=$?
  cp "$store.small"/* "$store" && exit $code`;

function smallDisk(member: Member) {
  const size = sizeOf(member, "data.mdb") + sizeOf(member, "lock.mdb") + SPARE_BYTES;
  return [...IN_NAMESPACE, ON_SMALL_DISK, "sh", member.store, `${size}`];
}

function sizeLimit(member: Member) {
  const blocks = Math.ceil((sizeOf(member, "data.mdb") + SPARE_BYTES) / 512);
  return ["sh", "-c", `ulimit -f ${blocks} && exec "$@"`, "sh"];
}

function starve(wrapper: (member: Member) => string[]): Fault {
  return async (cluster, [victim]) => {
    await victim.stop("SIGTERM");
    victim.start(wrapper(victim));
    await cluster.until(`${victim.peer.name} ran out of room`, () => victim.exit !== null);
    if (victim.exit !== 1) throw new Error(`${victim.peer.name} ended with ${victim.exit}: ${victim.complaint}`);
    await cluster.until("it said why", () => /Error: Cannot write to the store in .* KiB free/.test(victim.complaint));
    victim.start();
  };
}

function kill(count: number, meanwhile = (_: Member) => {}): Fault {
  return async (_, members, hold) => {
    const victims = members.slice(0, count);
    await Promise.all(victims.map((victim) => victim.stop("SIGKILL")));
    victims.forEach(meanwhile);
    await hold();
    for (const victim of victims) victim.start();
  };
}

function partition(size: number, condition: Condition): Fault {
  return async (cluster, members, hold) => {
    const group = members.slice(0, size);
    cluster.divide(group, condition);
    await hold();
    const isApart = async () => (await group[0].status())?.peers === BigInt(size - 1);
    if (condition === "cut") await cluster.until("the partition showed in /status", isApart);
    cluster.divide(group, "open");
  };
}

const freeze: Fault = async (_, [victim], hold) => {
  victim.signal("SIGSTOP");
  await hold();
  victim.signal("SIGCONT");
};

/** `scratch` is a folder on which a mount may be tried. */
export function availableFaults(scratch: string): Record<string, Fault> {
  const [command, ...args] = [...IN_NAMESPACE, 'mount -t tmpfs tmpfs "$1"', "sh", scratch];
  return {
    "SIGKILL one": kill(1),
    "SIGKILL all": kill(4),
    SIGSTOP: freeze,
    "cut off one": partition(1, "cut"),
    "cut in halves": partition(2, "cut"),
    "stall one": partition(1, "stalled"),
    "stall halves": partition(2, "stalled"),
    "file size limit": starve(sizeLimit),
    ...(spawnSync(command, args).status === 0 && { "full disk": starve(smallDisk) }),
    "wiped store": kill(1, ({ store }) => rmSync(store, { recursive: true })),
  };
}
