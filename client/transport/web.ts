import { closeError, type Transport } from "./transport.js";

type Bytes = Uint8Array<ArrayBuffer>;

/** The platform's own `fetch` and `WebSocket`. */
export const webTransport: Transport = {
  async request({ url, headers, body, signal }) {
    const method = body === undefined ? "GET" : "POST";
    const reply = await fetch(url, { method, headers, body: body as Bytes | undefined, signal, redirect: "manual" });
    const challenge = reply.headers.get("www-authenticate") ?? undefined;
    return { status: reply.status, challenge, body: new Uint8Array(await reply.arrayBuffer()) };
  },

  async stream({ url, headers, signal }) {
    // Without `no-store`, a browser holds a request back while its cache waits for the end of an equal one.
    const reply = await fetch(url, { headers, signal, redirect: "manual", cache: "no-store" });
    const challenge = reply.headers.get("www-authenticate") ?? undefined;
    const reader = reply.body?.getReader();
    return { status: reply.status, challenge, read: async () => (await reader?.read())?.value };
  },

  connect({ url, auth, protocols, subscription, onSent, onMessage, onEnd }) {
    // A browser's WebSocket takes no headers, but answers a challenge with the login in its URL.
    const target = new URL(url);
    target.username = encodeURIComponent(auth?.login ?? "");
    target.password = encodeURIComponent(auth?.password ?? "");
    let socket: WebSocket;
    try {
      socket = new WebSocket(target, protocols);
    } catch {
      // That error may quote the URL, password and all.
      queueMicrotask(() => onEnd(new Error("this page or runtime may not open that WebSocket")));
      return () => undefined;
    }
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      socket.send(subscription as Bytes);
      onSent(false);
    };
    socket.onmessage = ({ data }) => typeof data === "string" || onMessage(new Uint8Array(data));
    socket.onerror = () => onEnd(new Error("the WebSocket failed"));
    socket.onclose = ({ code, reason }) => onEnd(closeError(code, reason));
    return () => socket.close(1000);
  },
};
