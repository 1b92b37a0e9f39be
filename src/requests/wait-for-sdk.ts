// A request starts before its first evaluation, so the processors should not wait for that. But an app may build a hook
// for each request. So the process has one wait, for the first hook, and that keeps no hook alive.
import { waitUntil } from '../sdks/wait.js';
import { perProcess } from '../support/shared-state.js';

/** Applies a hook's option to the providers that are new to it. Returns whether the SDK has started. It never throws. */
export type Apply = () => boolean;

const waiting = /* @__PURE__ */ perProcess('waiting', (): { first?: WeakRef<Apply>; stop?: () => void } => ({}));

/**
 * Calls `apply` now, and again when the SDK starts, unless an earlier hook is waiting for that too.
 * @returns a function for each evaluation. It calls the earlier hook's `apply` before this one, so that its settings win.
 */
export function waitForSdk(apply: Apply): () => void {
  const state = waiting();
  const earlier = state.first?.deref() ? state.first : undefined;
  state.first = earlier ?? new WeakRef(apply);
  state.stop?.();
  state.stop = waitUntil(applyFirst);
  apply();
  return () => {
    earlier?.deref()?.();
    if (apply() && state.first) applyFirst();
  };
}

/** Returns whether the wait is over. */
function applyFirst(): boolean {
  const state = waiting();
  const isOver = state.first?.deref()?.() ?? true;
  if (isOver) state.first = undefined;
  return isOver;
}
