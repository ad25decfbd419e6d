import { log as write } from "./wire/iroha";
import { Writer } from "./wire/scale";

function line(level: u32, message: string): void {
  const bytes = new Writer().byte(level).text(message);
  write(bytes.pointer, bytes.length);
}

/** Writes to each peer's log. If a contract fails, its last line is also part of the reason. */
export namespace log {
  export function debug(message: string): void {
    line(1, message);
  }

  export function info(message: string): void {
    line(2, message);
  }

  export function warn(message: string): void {
    line(3, message);
  }

  export function error(message: string): void {
    line(4, message);
  }
}
