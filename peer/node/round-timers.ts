import type { PeerId } from "../../data-model/index.js";
import { leaderOf, mayHurry, timeoutMs } from "../consensus/schedule.js";
import type { Step } from "../consensus/types.js";
import type { Attendance } from "./attendance.js";
import type { Chain } from "./chain.js";
import type { Cancel, Environment } from "./environment.js";

export interface RoundWatcher {
  /** Whether this peer is still in this round, and has neither a proposal for it nor voted in it. */
  awaitsProposal(round: number): boolean;
  timeout(round: number, step: Step): void;
}

/** The timers of one height. They decide how long a round waits, which affects speed but never safety. */
export class RoundTimers {
  readonly #env: Environment;
  readonly #height: number;
  readonly #peers: readonly PeerId[];
  readonly #commitTimeMs: bigint;
  readonly #attendance: Attendance;
  readonly #watcher: RoundWatcher;
  readonly #pending = new Set<Cancel>();
  #stopped = false;

  constructor(env: Environment, chain: Chain, attendance: Attendance, watcher: RoundWatcher) {
    this.#env = env;
    this.#height = chain.height + 1;
    this.#peers = chain.peers;
    this.#commitTimeMs = chain.parameters.sumeragi.commit_time_ms;
    this.#attendance = attendance;
    this.#watcher = watcher;
  }

  leader(round: number): PeerId {
    return this.#peers[leaderOf(this.#height, round, this.#peers.length)] as PeerId;
  }

  duration(step: Step, round: number): number {
    return timeoutMs(step, round, this.#commitTimeMs);
  }

  schedule(round: number, step: Step): void {
    if (step === "propose") this.skipAbsentLeader(round);
    this.after(this.duration(step, round), () => {
      const leader = this.leader(round);
      if (step === "propose" && this.#watcher.awaitsProposal(round)) {
        this.#attendance.missedTurn(leader);
        this.#env.log("consensus").warn({ height: this.#height, round, leader }, "No proposal came from the leader");
      }
      this.#watcher.timeout(round, step);
    });
  }

  /** Ends the wait for a leader that is known to be away, so that a dead peer does not cost a timeout at each turn. */
  skipAbsentLeader(round: number): void {
    const leader = this.leader(round);
    const absent = (): boolean => this.#attendance.isAbsent(leader);
    if (!absent() || !mayHurry(round, this.#peers.length)) return;
    this.after(0, () => {
      if (absent() && this.#watcher.awaitsProposal(round)) this.#watcher.timeout(round, "propose");
    });
  }

  after(delayMs: number, task: () => void): void {
    if (this.#stopped) return;
    const cancel = this.#env.clock.after(delayMs, () => {
      this.#pending.delete(cancel);
      task();
    });
    this.#pending.add(cancel);
  }

  stop(): void {
    this.#stopped = true;
    for (const cancel of this.#pending) cancel();
  }
}
