interface Waiter {
  readonly wake: () => void;
  next?: Waiter;
}

/** Lets a fixed number of tasks run at once. The others wait, in the order in which they came. */
export class Slots {
  #free: number;
  #first: Waiter | undefined;
  #last: Waiter | undefined;

  constructor(count: number) {
    this.#free = count;
  }

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((wake) => this.#join({ wake }));
    try {
      return await task();
    } finally {
      this.#handOn();
    }
  }

  #join(waiter: Waiter): void {
    if (this.#first && this.#last) this.#last.next = waiter;
    else this.#first = waiter;
    this.#last = waiter;
  }

  #handOn(): void {
    const waiter = this.#first;
    this.#first = waiter?.next;
    if (waiter) waiter.wake();
    else this.#free++;
  }
}
