import { Event } from "./event";

/** The block that is being made. */
export class Block {
  height: u64 = 0;
  /** Milliseconds since 1970. This is the only clock that a module has. */
  creation_time_ms: u64 = 0;
  /** In hex; empty in genesis. */
  prev_block_hash: string = "";
}

/** What a contract is told. */
export class Context {
  /** The account whose rights the module runs with. */
  readonly authority: string;
  readonly block: Block;

  constructor(authority: string, block: Block) {
    this.authority = authority;
    this.block = block;
  }
}

/** What a trigger is told. Its `authority` is the one it was registered with, whoever set it off. */
export class TriggerContext extends Context {
  /** The trigger's own id. */
  readonly id: string;
  readonly event: Event;

  constructor(authority: string, block: Block, id: string, event: Event) {
    super(authority, block);
    this.id = id;
    this.event = event;
  }
}
