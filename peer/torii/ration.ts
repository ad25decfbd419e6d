import { type Pacer, pacer, type Task } from "./pacer.js";

/** How much unused time may be saved up, so that occasional work never waits. */
const SAVED_MS = 100;

/**
 * A pacer whose tasks together get at most `percent` of the thread's time. A task cannot be interrupted,
 * so after a long one the others wait until it is paid for.
 */
export function rationed(percent: number): Pacer {
  const share = percent / 100;
  const pace = pacer();
  const tasks = new Set<Task>();
  let creditMs = SAVED_MS;
  let creditedAt = performance.now();
  let working = false;

  const work: Task = () => {
    const [task] = tasks;
    working = task !== undefined;
    if (task === undefined) return false;
    const start = performance.now();
    creditMs = Math.min(SAVED_MS, creditMs + share * (start - creditedAt));
    creditedAt = start;
    if (creditMs < 0) {
      setTimeout(pace, -creditMs / share, work).unref();
      return false;
    }
    tasks.delete(task);
    if (task()) tasks.add(task);
    const end = performance.now();
    creditMs -= (1 - share) * (end - start);
    creditedAt = end;
    return true;
  };
  return (task) => {
    tasks.add(task);
    if (!working) pace(work);
    working = true;
  };
}
