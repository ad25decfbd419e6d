const START_MS = 1_800_000_000_000;

const earlier = (a, b) => a.timeMs < b.timeMs || (a.timeMs === b.timeMs && a.order < b.order);

// Node runs a tick that is queued from a microtask only when no microtask is left.
const settle = () => new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));

/** Simulated time: a heap of tasks, run one at a time. */
export class Scheduler {
  nowMs = START_MS;
  steps = 0;
  #heap = [];
  #order = 0;

  get elapsedMs() {
    return this.nowMs - START_MS;
  }

  after(delayMs, task) {
    const entry = { timeMs: this.nowMs + Math.max(0, Math.ceil(delayMs)), order: this.#order++, task };
    const heap = this.#heap;
    let index = heap.length;
    while (index > 0 && earlier(entry, heap[(index - 1) >> 1])) {
      heap[index] = heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    heap[index] = entry;
    return () => {
      entry.task = undefined;
    };
  }

  /** Runs until `isDone`, which is asked after every step, or until the time is up. Returns whether it was done. */
  async run(durationMs, isDone) {
    const endMs = this.nowMs + durationMs;
    await settle();
    while (!isDone()) {
      if (this.#heap.length === 0 || this.#heap[0].timeMs > endMs) {
        this.nowMs = endMs;
        return false;
      }
      const { timeMs, task } = this.#pop();
      if (task === undefined) continue;
      this.nowMs = timeMs;
      this.steps++;
      task();
      await settle();
    }
    return true;
  }

  #pop() {
    const heap = this.#heap;
    const [first] = heap;
    const last = heap.pop();
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && earlier(heap[child + 1], heap[child])) child++;
      if (!earlier(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
