// What the peer says of itself in the page that it serves.
function told(name: string): string {
  return document.querySelector<HTMLMetaElement>(`meta[name="${name}"]`)?.content ?? "";
}

// From this script's own address, so that a proxy may put any path in front.
export const CONSOLE_URL = new URL("..", import.meta.url);
export const PEER_URL = new URL("..", CONSOLE_URL);

export const CHAIN = decodeURIComponent(told("hifumi-chain"));
/** Whether only registered accounts may read. */
export const IS_CLOSED = told("hifumi-read-access") === "accounts";
