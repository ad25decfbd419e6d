/** Such as `1 peer` and `1,024 peers`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** JSON leaves some control characters as they are, and a terminal would obey them. Their escapes mean the same. */
export function inertJson(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}

/** A user's text in double quotes, fit for a terminal. */
export function quoted(text: string): string {
  return inertJson(JSON.stringify(text));
}
