import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";

/**
 * Answers pings, but not while `hold` is on or the connection is full. Then only the latest is kept, as RFC 6455
 * allows, so a client that pings and never reads costs nothing.
 */
export function answerPings(socket: WebSocket, connection: Duplex): (hold: boolean) => void {
  let held = false;
  let owed: Buffer | undefined;
  const answer = (): void => {
    if (owed === undefined || held || connection.writableNeedDrain) return;
    if (socket.readyState === socket.OPEN) socket.pong(owed);
    owed = undefined;
  };
  socket.on("ping", (payload) => {
    owed = Buffer.from(payload);
    answer();
  });
  connection.on("drain", answer);
  return (hold) => {
    held = hold;
    answer();
  };
}
