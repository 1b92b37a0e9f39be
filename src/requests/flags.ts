import type { AttributeValue, Span } from '@opentelemetry/api';
import type { Label } from '../limits/label-limits.js';
import { setAttribute } from '../limits/set-attribute.js';
import { FAILED_KEYS } from '../names.js';
import { perSpan } from '../support/shared-state.js';

/** What one hook made of one evaluation, after the gate. */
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
  /** The hook that wrote it, and the result before that hook's options. Both are only compared, and never go out. */
  hook: object;
  rawResult: unknown;
}

/**
 * The flags that are attributes of one span, from all hooks. They are limited because a span keeps 128 attributes and
 * refuses the newest, which would be the application's.
 */
export class SpanFlags {
  private readonly byName = new Map<string, Flag>();
  private presets = 0;

  constructor(private readonly span: Span) {}

  /** Sets a flag that the span begins with. It takes no place from those that the span reads itself. */
  preset(flag: Flag): void {
    this.set(flag, Infinity);
    this.presets = this.byName.size;
  }

  set(flag: Flag, limit: number): void {
    const last = this.byName.get(flag.name);
    const hasNothingToShow = flag.result === undefined && !flag.failed;
    if (!last && (hasNothingToShow || this.byName.size - this.presets >= limit)) return;
    // A hook that hides the result does not take back what another has shown.
    if (last && last.hook !== flag.hook && flag.result === undefined) return;

    this.byName.set(flag.name, flag);
    if (!this.span.isRecording()) return;
    if (flag.result !== undefined) setAttribute(this.span, flag.name, flag.result);
    if (flag.failed !== (last?.failed ?? false)) setAttribute(this.span, FAILED_KEYS, failedKeys(this.byName.values()));
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  read(): Flag[] {
    return [...this.byName.values()];
  }
}

export const spanFlags = /* @__PURE__ */ perSpan('flags', (span) => new SpanFlags(span));

export function failedKeys(flags: Iterable<Flag>): string[] {
  const keys: string[] = [];
  for (const { key, failed } of flags) if (failed && !keys.includes(key)) keys.push(key);
  return keys;
}
