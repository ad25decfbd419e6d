import { escapeUnseen } from "../files/printable.js";

/** Such as `1 peer` and `1,024 peers`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A user's text in double quotes, fit for a terminal. */
export function quoted(text: string): string {
  return escapeUnseen(JSON.stringify(text));
}
