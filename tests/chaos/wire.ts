import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { LOOPBACK } from "../../kagami/localnet/layout.js";

/** `cut` closes connections and refuses new ones. `stalled` holds their bytes back, in both directions. */
export type Condition = "open" | "cut" | "stalled";

/** A proxy by which one peer dials another. */
export async function openWire(port: number) {
  const sockets = new Set<Socket>();
  let condition: Condition = "open";
  const apply = (socket: Socket) =>
    socket[({ open: "resume", cut: "destroy", stalled: "pause" } as const)[condition]]();
  const relay = (from: Socket, to: Socket) => {
    sockets.add(from.setNoDelay());
    from.on("data", (bytes) => to.write(bytes));
    from.on("error", () => undefined);
    from.on("close", () => {
      sockets.delete(from);
      to.destroy();
    });
    apply(from);
  };
  const server = createServer((near) => {
    const far = connect(port, LOOPBACK);
    relay(near, far);
    relay(far, near);
  });
  await once(server.listen(0, LOOPBACK), "listening");
  const set = (next: Condition) => {
    condition = next;
    sockets.forEach(apply);
  };
  return {
    address: `${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    set,
    close() {
      server.close();
      set("cut");
    },
  };
}
