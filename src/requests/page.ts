import { perProcess } from '../support/shared-state.js';
import { webApi } from '../sdks/openfeature.js';
import type { Flag, Visitor } from './flags.js';

/** The web SDK's flags: those that were read last, for the current targeting key. */
class Page {
  /** In the order in which they were last read. */
  private readonly byName = new Map<string, Flag>();

  add(flag: Flag, limit: number): void {
    this.byName.delete(flag.name);
    this.byName.set(flag.name, flag);
    for (const name of this.byName.keys()) {
      if (this.byName.size <= limit) break;
      this.byName.delete(name);
    }
  }

  read(): Flag[] {
    // No hook hears of `setContext`, so the last user's flags go when they are next asked for.
    for (const [name, flag] of this.byName) if (!isForCurrentVisitor(flag)) this.byName.delete(name);
    return [...this.byName.values()];
  }
}

export const page = /* @__PURE__ */ perProcess('page', () => new Page());

/** Each domain can have a context of its own. */
export function currentVisitor(domain: string | undefined): Visitor {
  return { domain, targetingKey: webApi()?.getContext(domain).targetingKey };
}

export function isForCurrentVisitor({ visitor }: Flag): boolean {
  return !visitor || visitor.targetingKey === currentVisitor(visitor.domain).targetingKey;
}
