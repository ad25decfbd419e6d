/** Ends one call of a module through its own fault. `text` starts with "it", and is the same on every peer. */
export class Fault {
  readonly text: string;
  /** Whether it passed a limit of fuel, stack or memory. */
  readonly isExcess: boolean;

  constructor(text: string, isExcess = false) {
    this.text = text;
    this.isExcess = isExcess;
  }
}
