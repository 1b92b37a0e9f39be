import type { HookContext } from '@openfeature/core';
import { targetingKeyOf } from '../../record/subjects.js';
import { webApi } from '../../sdks/openfeature.js';
import { perProcess } from '../../support/shared-state.js';
import { type Flag, replaces } from '../flags.js';

/** Whom the web SDK served a flag to. Each domain can have a context of its own. */
interface Visitor {
  domain: string | undefined;
  targetingKey: unknown;
}

/** The web SDK's flags: those that were read last, for the current targeting key. */
class Page {
  /** In the order in which they were last read. */
  private readonly byName = new Map<string, Flag>();
  /** Also of flags that have left the page, since a request may still have them. */
  private readonly visitors = new WeakMap<Flag, Visitor>();
  /** The web SDK writes a log line in `getContext`, and the app's logger may ask for the page's flags. */
  private isAsking = false;

  add(flag: Flag, { clientMetadata: { domain } }: HookContext, limit: number): void {
    this.visitors.set(flag, { domain, targetingKey: this.currentTargetingKey(domain) });
    const last = this.byName.get(flag.name);
    if (last && !replaces(flag, last)) return;
    this.byName.delete(flag.name);
    this.byName.set(flag.name, flag);
    for (const name of this.byName.keys()) {
      if (this.byName.size <= limit) break;
      this.byName.delete(name);
    }
  }

  /** The page's flags. Those of a request's flags that it has read itself, for the current visitor, take precedence. */
  read(requestFlags: Flag[] = []): Flag[] {
    if (this.isAsking) return [];
    const targetingKeys = new Map<string | undefined, unknown>();
    const isCurrent = (flag: Flag): boolean => {
      const visitor = this.visitors.get(flag);
      if (!visitor) return false;
      const { domain } = visitor;
      if (!targetingKeys.has(domain)) targetingKeys.set(domain, this.currentTargetingKey(domain));
      return visitor.targetingKey === targetingKeys.get(domain);
    };
    // No hook hears of `setContext`, so the last user's flags go when they are next asked for.
    for (const [name, flag] of this.byName) if (!isCurrent(flag)) this.byName.delete(name);
    const flags = new Map(this.byName);
    for (const flag of requestFlags.filter(isCurrent)) flags.set(flag.name, flag);
    return [...flags.values()];
  }

  private currentTargetingKey(domain: string | undefined): unknown {
    try {
      this.isAsking = true;
      const api = webApi();
      return api && targetingKeyOf(api.getContext(domain), api.getProviderMetadata(domain).name);
    } finally {
      this.isAsking = false;
    }
  }
}

export const page = /* @__PURE__ */ perProcess('page', () => new Page());
