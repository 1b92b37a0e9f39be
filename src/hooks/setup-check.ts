// A hook that is added twice gives wrong data and no error. That shows at once, so it is looked for only for a while
// after a hook is added.
import type { FaultLogger, Guard } from '../support/guard.js';
import { perProcess } from '../support/shared-state.js';

const EVALUATIONS_TO_CHECK = 1000;

interface Write {
  by: SetupCheck;
  signal: string;
  destination: unknown;
}

const shared = /* @__PURE__ */ perProcess('setup', () => ({
  evaluationsLeft: 0,
  /** By the evaluation's details, which the SDK gives to all its hooks. */
  writes: new WeakMap<object, Write[]>(),
}));

export class SetupCheck {
  knownToRepeat = false;
  private hasRun = false;

  constructor(private readonly guard: Guard) {
    shared().evaluationsLeft = EVALUATIONS_TO_CHECK;
  }

  /** Called once for each evaluation. Returns whether its writes are to be passed to `wrote`. */
  begin(): boolean {
    const state = shared();
    if (!this.hasRun) [this.hasRun, state.evaluationsLeft] = [true, EVALUATIONS_TO_CHECK];
    if (state.evaluationsLeft === 0) return false;
    state.evaluationsLeft--;
    return true;
  }

  wrote(details: object, signal: string, destination: unknown, logger: FaultLogger): void {
    const writes = shared().writes.get(details) ?? [];
    const same = writes.filter((write) => write.signal === signal && write.destination === destination);
    shared().writes.set(details, [...writes, { by: this, signal, destination }]);
    if (same.length === 0) return;

    const hooks = [this, ...same.map(({ by }) => by)];
    if (!hooks.some(({ knownToRepeat }) => knownToRepeat)) {
      const advice = 'Add the hook once: a module that several bundles import runs once in each.';
      this.guard.warn(`another hook is also ${signal}, so each evaluation is recorded twice. ${advice}`, logger);
    }
    for (const hook of hooks) hook.knownToRepeat = true;
  }
}
