import { perProcess } from '../support/shared-state.js';
import type { Flag } from './flags.js';

/** The flags that the web SDK has served outside any span. */
class Page {
  private readonly byName = new Map<string, Flag>();

  add(flag: Flag, limit: number): void {
    if (this.byName.has(flag.name) || this.byName.size < limit) this.byName.set(flag.name, flag);
  }

  read(): Flag[] {
    return [...this.byName.values()];
  }
}

export const page = /* @__PURE__ */ perProcess('page', () => new Page());
