import type { AttributeValue, Span } from '@opentelemetry/api';
import { FAILED_KEYS } from '../../names.js';
import { perSpan } from '../../support/shared-state.js';
import { setAttribute } from './set-attribute.js';

/** A flag's result, as it came out of the gate. */
export interface Flag {
  key: string;
  /** The name of its attribute. */
  name: string;
  result: AttributeValue;
  /** Whether `feature_flag.failed_keys` lists it. */
  failed: boolean;
}

/** The flags on one span, from all hooks. A span keeps 128 attributes and refuses the newest, which would be the application's. */
class Flags {
  private readonly byName = new Map<string, Flag>();

  constructor(private readonly span: Span) {}

  set(flag: Flag, limit: number): void {
    const last = this.byName.get(flag.name);
    if (!last && this.byName.size >= limit) return;
    this.byName.set(flag.name, flag);
    setAttribute(this.span, flag.name, flag.result);
    if (flag.failed !== (last?.failed ?? false)) setAttribute(this.span, FAILED_KEYS, this.failedKeys());
  }

  private failedKeys(): string[] {
    return [...new Set([...this.byName.values()].filter(({ failed }) => failed).map(({ key }) => key))];
  }
}

export const spanFlags = /* @__PURE__ */ perSpan('flags', (span) => new Flags(span));
