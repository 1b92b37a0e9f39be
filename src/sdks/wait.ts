import { perProcess } from '../support/shared-state.js';
import { outsideRequests } from './node.js';

const MAX_DELAY_MS = 1000;
/** About two minutes. It has to end, or a test that runs all its fake timers never would. */
const MAX_TRIES = 128;

/**
 * Calls `isDone` now, and again until it says yes: OpenTelemetry gives no notice when a provider is registered.
 * @returns a function that ends the wait
 */
export function waitUntil(isDone: () => boolean): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  function attempt(tries: number): void {
    if (isDone() || tries >= MAX_TRIES) return;
    timer = idleTimer(() => attempt(tries + 1), Math.min(2 ** tries, MAX_DELAY_MS));
  }
  attempt(0);
  return () => clearTimeout(timer);
}

/** An app may build a hook for each request. So the process has one wait, for the first that asks, and keeps none alive. */
const waiting = /* @__PURE__ */ perProcess<{ first?: WeakRef<() => boolean>; stop?(): void }>('wait', () => ({}));

/**
 * Calls `look` now, and as soon as the SDK may have started. `look` says whether it has.
 * @returns a function that looks again, for an SDK that the wait has not found yet
 */
export function waitForSdk(look: () => boolean): () => void {
  const state = waiting();
  const lookAgain = (): void => {
    if (state.first) lookForFirst();
    look();
  };
  lookAgain();
  state.first ??= new WeakRef(look);
  state.stop?.();
  state.stop = waitUntil(lookForFirst);
  return lookAgain;
}

function lookForFirst(): boolean {
  const state = waiting();
  if (state.first?.deref()?.() ?? true) state.first = undefined;
  return !state.first;
}

/** A timer that keeps no process alive. Where timers are forbidden, as at module scope in workerd, there is none. */
function idleTimer(callback: () => void, delayMs: number): ReturnType<typeof setTimeout> | undefined {
  try {
    const timer = outsideRequests(() => setTimeout(callback, delayMs));
    if (typeof timer === 'object') (timer as { unref?(): void }).unref?.();
    else (globalThis as { Deno?: { unrefTimer(id: number): void } }).Deno?.unrefTimer(timer);
    return timer;
  } catch {
    return undefined;
  }
}
