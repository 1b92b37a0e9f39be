import type { AttributeValue, Context, Span } from '@opentelemetry/api';
import { FAILED_KEYS, MIXED } from '../names.js';
import { perProcess, perSpan } from '../support/shared-state.js';
import type { Label } from '../limits/label-limits.js';
import { requestIn } from './request.js';
import { setAttribute } from '../limits/set-attribute.js';

/** A flag's result, as it came out of the gate. */
export interface Flag {
  key: string;
  /** The name of its attribute. */
  name: string;
  /** The value of its attribute. There is none if the options hide both variant and value. */
  result: AttributeValue | undefined;
  /** Whether `feature_flag.failed_keys` lists it. */
  failed: boolean;
  /** Its label on `feature_flag.request.duration`. */
  variant: Label;
}

/**
 * The flags of one span, or of the page, from all hooks. They are limited because a span keeps 128 attributes and
 * refuses the newest, which would be the application's.
 */
export class Flags {
  /** Each key's variant label. */
  readonly variants = new Map<string, Label>();
  private readonly byName = new Map<string, Flag>();
  private deferred: Map<string, () => void> | undefined;

  constructor(private readonly span?: Span) {}

  set(flag: Flag, limit: number): void {
    const { key, name, result, variant } = flag;
    const last = this.byName.get(name);
    const shown = result !== undefined && (last !== undefined || this.byName.size < limit);
    if (this.variants.has(key)) {
      if (this.variants.get(key) !== variant) this.variants.set(key, MIXED);
    } else if (shown || this.variants.size < limit) {
      this.variants.set(key, variant);
    }
    if (!shown) return;

    this.byName.set(name, flag);
    if (!this.span?.isRecording()) return;
    setAttribute(this.span, name, result);
    if (flag.failed !== (last?.failed ?? false)) setAttribute(this.span, FAILED_KEYS, failedKeys(this.read()));
  }

  /** Where nothing is recording, few flags are ever read. So `set` waits until they are, and no record is built before. */
  defer(flagKey: string, set: () => void, limit: number): void {
    this.deferred ??= new Map();
    const isKnown = this.deferred.has(flagKey) || this.variants.has(flagKey);
    if (isKnown || this.deferred.size < limit) this.deferred.set(flagKey, set);
  }

  /** The flags that have a result. */
  read(): Flag[] {
    const { deferred } = this;
    this.deferred = undefined;
    deferred?.forEach((set) => set());
    return [...this.byName.values()];
  }
}

export const spanFlags = /* @__PURE__ */ perSpan('flags', (span) => new Flags(span));
export const pageFlags = /* @__PURE__ */ perProcess('page', () => new Flags());

/** The flags of a context's request. With no active span those are the page's, which only the web SDK writes. */
export function requestFlags(current: Context): Flag[] {
  const request = requestIn(current);
  return (request ? spanFlags.find(request) : pageFlags())?.read() ?? [];
}

export function failedKeys(flags: Flag[]): string[] {
  const keys: string[] = [];
  for (const { key, failed } of flags) if (failed && !keys.includes(key)) keys.push(key);
  return keys;
}
