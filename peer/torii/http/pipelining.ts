import type { RequestListener } from "node:http";
import type { Socket } from "node:net";
import type { Limits } from "../limits.js";

/**
 * Bounds the requests that wait behind another on their connection. Node stops reading only when
 * replies pile up, and a request that is still being worked on has none yet.
 */
export function boundPipelining(limits: Limits, next: RequestListener): RequestListener {
  const lines = new WeakMap<Socket, { waiting: number }>();
  let total = 0;
  const lineOf = (socket: Socket): { waiting: number } => {
    const known = lines.get(socket);
    if (known !== undefined) return known;
    const line = { waiting: 0 };
    lines.set(socket, line);
    socket.once("close", () => {
      total -= line.waiting;
      line.waiting = 0;
    });
    return line;
  };
  return (request, response) => {
    const { socket } = request;
    if (socket.destroyed) return;
    if (response.socket === null) {
      const line = lineOf(socket);
      // A refusal would have to wait in the same line.
      if (line.waiting >= limits.pipelinedPerConnection || total >= limits.pipelined) return void socket.destroy();
      line.waiting++;
      total++;
      response.once("socket", () => {
        if (line.waiting === 0) return;
        line.waiting--;
        total--;
      });
    }
    next(request, response);
  };
}
