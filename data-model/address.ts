import { alias, type Codec, customise, type Infer } from "./codec/codec.js";
import { array } from "./codec/collections.js";
import { enumeration } from "./codec/enum.js";
import { ValueError } from "./codec/errors.js";
import { text, u8, u16 } from "./codec/primitives.js";
import { struct } from "./codec/struct.js";
import { PeerId } from "./ids.js";
import { expectString, mismatch } from "./json/expect.js";

/** A codec whose JSON form is the value's text. */
export interface Printable<T> extends Codec<T> {
  parse(text: string): T;
  format(value: T): string;
}

function printable<T>(base: Codec<T>, parse: (text: string) => T, format: (value: T) => string): Printable<T> {
  return { ...customise(base, { toJSON: format, fromJSON: (json) => parse(expectString(json)) }), parse, format };
}

function readIpv4(source: string): number[] | undefined {
  const octets = /^\d{1,3}(\.\d{1,3}){3}$/.test(source) ? source.split(".").map(Number) : undefined;
  return octets?.every((octet) => octet <= 255) ? octets : undefined;
}

function readIpv6(source: string): number[] | undefined {
  const [head = [], tail, ...extra] = source.split("::").map((half) => (half === "" ? [] : half.split(":")));
  const missing = 8 - head.length - (tail?.length ?? 0);
  if (extra.length > 0 || (tail === undefined ? missing !== 0 : missing < 1)) return undefined;
  const groups = [...head, ...Array<string>(missing).fill("0"), ...(tail ?? [])];
  return groups.every((group) => /^[0-9a-f]{1,4}$/i.test(group)) ? groups.map((g) => parseInt(g, 16)) : undefined;
}

function required<T>(value: T | undefined, expected: string, source: string): T {
  if (value === undefined) throw mismatch(expected, source);
  return value;
}

function splitPort(source: string): { host: string; port: number } {
  const [, host, port] = /^(\[[^\]]*\]|[^:\s/]+):(\d{1,5})$/.exec(source) ?? [];
  if (!host?.isWellFormed() || Number(port) > 65_535) {
    throw mismatch("an address as `host:port`, `1.2.3.4:port` or `[::1]:port`, with a port up to 65535", source);
  }
  return { host, port: Number(port) };
}

const Ipv4Addr = printable(
  alias("Ipv4Addr", array(u8, 4)),
  (source) => required(readIpv4(source), "an IPv4 address", source),
  (octets) => octets.join("."),
);

const Ipv6Addr = printable(
  alias("Ipv6Addr", array(u16, 8)),
  (source) => required(readIpv6(source), "an IPv6 address", source),
  (groups) => groups.map((group) => group.toString(16)).join(":"),
);

const SocketAddrV4 = printable(
  struct("SocketAddrV4", { ip: Ipv4Addr, port: u16 }),
  (source) => ({ ip: Ipv4Addr.parse(splitPort(source).host), port: splitPort(source).port }),
  ({ ip, port }) => `${Ipv4Addr.format(ip)}:${port}`,
);

const SocketAddrV6 = printable(
  struct("SocketAddrV6", { ip: Ipv6Addr, port: u16 }),
  (source) => ({ ip: Ipv6Addr.parse(splitPort(source).host.slice(1, -1)), port: splitPort(source).port }),
  ({ ip, port }) => `[${Ipv6Addr.format(ip)}]:${port}`,
);

const SocketAddrHost = printable(
  struct("SocketAddrHost", { host: text, port: u16 }),
  splitPort,
  ({ host, port }) => `${host}:${port}`,
);

const socketAddr = enumeration("SocketAddr", { Ipv4: SocketAddrV4, Ipv6: SocketAddrV6, Host: SocketAddrHost });
export type SocketAddr = Infer<typeof socketAddr>;

/** The host, without brackets, and the port: what a socket API takes. */
export function hostAndPort({ kind, value }: SocketAddr): { host: string; port: number } {
  if (kind === "Host") return value;
  return { host: (kind === "Ipv4" ? Ipv4Addr : Ipv6Addr).format(value.ip), port: value.port };
}

export const SocketAddr: Printable<SocketAddr> = printable<SocketAddr>(
  socketAddr,
  (source) => {
    const { host } = splitPort(source);
    if (readIpv4(host) !== undefined) return socketAddr.Ipv4(SocketAddrV4.parse(source));
    return host.startsWith("[") ? socketAddr.Ipv6(SocketAddrV6.parse(source)) : socketAddr.Host(splitPort(source));
  },
  (address) => {
    const { host, port } = hostAndPort(address);
    return address.kind === "Ipv6" ? `[${host}]:${port}` : `${host}:${port}`;
  },
);

const peer = struct("Peer", { address: SocketAddr, id: PeerId });
export type Peer = Infer<typeof peer>;

/** A peer's key and address, written `key@address`. */
export const Peer: Printable<Peer> = printable(
  peer,
  (source) => {
    const index = source.indexOf("@");
    if (index < 0) throw new ValueError("Failed to parse peer: expected the form `public_key@host:port`");
    return { id: PeerId.parse(source.slice(0, index)), address: SocketAddr.parse(source.slice(index + 1)) };
  },
  ({ id, address }) => `${id}@${SocketAddr.format(address)}`,
);
