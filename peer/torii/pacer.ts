/** Does a small piece of work and says whether there is more. It must not throw. */
export type Task = () => boolean;

/** Runs a task in turn with the others until it has no more to do. */
export type Pacer = (task: Task) => void;

const SHORTEST_TURN_MS = 2;
const LONGEST_TURN_MS = 10;

/** Shares the thread between long jobs and the rest of the peer, which gets it back within milliseconds. */
export function pacer(): Pacer {
  const tasks = new Set<Task>();
  let scheduled = false;

  const turn = (waitingSince: number): void => {
    // A turn as long as the wait before it keeps the jobs moving on a busy peer.
    const now = performance.now();
    const end = now + Math.min(Math.max(now - waitingSince, SHORTEST_TURN_MS), LONGEST_TURN_MS);
    for (const task of tasks) {
      tasks.delete(task);
      if (task()) tasks.add(task);
      if (performance.now() >= end) break;
    }
    scheduled = false;
    schedule();
  };
  const schedule = (): void => {
    if (scheduled || tasks.size === 0) return;
    scheduled = true;
    setImmediate(turn, performance.now());
  };
  return (task) => {
    tasks.add(task);
    schedule();
  };
}

/** Runs a generator to its end, a step at a time. Before each step `check` may throw to abandon it. */
export function finish<T>(pace: Pacer, work: Iterator<unknown, T>, check: () => void): Promise<T> {
  return new Promise((resolve, reject) => {
    pace(() => {
      try {
        check();
        const step = work.next();
        if (step.done) resolve(step.value);
        return !step.done;
      } catch (error) {
        reject(error);
        return false;
      }
    });
  });
}
