import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { hostAndPort, SocketAddr } from "../../data-model/index.js";
import { describeReadFailure } from "../../files/small-file.js";
import { describeOrigin } from "./faults.js";
import { cite, type Merged } from "./merge.js";
import { Settings } from "./schema.js";

function overlap(a: SocketAddr, b: SocketAddr): boolean {
  const [one, other] = [hostAndPort(a), hostAndPort(b)];
  // Port 0 asks the system for any free port.
  if (one.port !== other.port || one.port === 0) return false;
  const hosts = [one, other].map(({ host }) => host.toLowerCase().replace(/^localhost$/, "127.0.0.1"));
  const wildcard =
    hosts.includes("0:0:0:0:0:0:0:0") || (hosts.includes("0.0.0.0") && a.kind !== "Ipv6" && b.kind !== "Ipv6");
  return wildcard || hosts[0] === hosts[1];
}

function addressFault(merged: Merged): string | undefined {
  const { "network.address": p2p, "torii.address": api } = merged.values;
  if (!p2p || !api || !overlap(p2p, api)) return undefined;
  const both = `${cite(merged, "network.address")} and ${cite(merged, "torii.address")}`;
  return `${both} would both listen on ${SocketAddr.format(api)}: give each its own port`;
}

function nearestExisting(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestExisting(dirname(path));
}

function storeFault(merged: Merged, forWriting: boolean): string | undefined {
  const dir = merged.values["kura.store_dir"];
  if (dir === undefined) return undefined;
  const subject = `${cite(merged, "kura.store_dir")} names ${dir}`;
  try {
    const isFile = statSync(dir, { throwIfNoEntry: false })?.isDirectory() === false;
    if (isFile) return `${subject}, which is a file and not a folder`;
    if (forWriting) accessSync(nearestExisting(dir), constants.W_OK | constants.X_OK);
    return undefined;
  } catch (error) {
    return `${subject}, which cannot be used: ${describeReadFailure(error)}`;
  }
}

/** Looks at the items as they were written, so that a malformed one does not hide a repeated one. */
function repeatedPeers({ given }: Merged): string[] {
  const entry = given.get("trusted_peers");
  if (entry === undefined || !Array.isArray(entry.value)) return [];
  const place = (index: number): string =>
    `item ${index + 1} ${describeOrigin(entry.itemOrigins?.[index] ?? entry.origin)}`;
  const seen = new Map<string, number>();
  return entry.value.flatMap((item, index) => {
    const id = Settings.shape.trusted_peers.safeParse([item]).data?.[0]?.id;
    if (id === undefined) return [];
    const first = seen.get(id) ?? index;
    seen.set(id, first);
    return first === index
      ? []
      : `\`trusted_peers\` lists the peer ${id} twice, as ${place(first)} and ${place(index)}: keep one`;
  });
}

/** What is wrong between settings that are each well-formed. */
export function crossCheck(merged: Merged, forWriting: boolean): string[] {
  return [repeatedPeers(merged), addressFault(merged) ?? [], storeFault(merged, forWriting) ?? []].flat();
}
