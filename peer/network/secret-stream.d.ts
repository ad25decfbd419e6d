// The package ships no types. These cover what we use of it.
declare module "@hyperswarm/secret-stream" {
  import type { Socket } from "node:net";

  export default class SecretStream {
    constructor(
      isInitiator: boolean,
      socket: Socket,
      options?: { enableSend?: boolean; filterZeroByteMessages?: boolean },
    );
    /** Unique to this session, and the same at both ends. Set before `connect`. */
    readonly handshakeHash: Uint8Array;
    on(event: "data", listener: (frame: Buffer) => void): this;
    on(event: "error", listener: (error: Error) => void): this;
    on(event: "connect" | "drain" | "end" | "close", listener: () => void): this;
    write(frame: Uint8Array): boolean;
    pause(): void;
    resume(): void;
    destroy(): void;
  }
}
