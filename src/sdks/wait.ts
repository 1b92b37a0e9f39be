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
