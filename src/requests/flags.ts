import type { EvaluationContext } from '@openfeature/core';
import type { AttributeValue, Span } from '@opentelemetry/api';
import { setAttribute, setCount } from '../limits/set-attribute.js';
import { DROPPED_FLAGS, FAILED_KEYS } from '../names.js';
import { roomForAttributes } from '../sdks/sdk-internals.js';
import type { Label } from '../support/attributes.js';
import { perSpan } from '../support/shared-state.js';

/** A provider that is down fails every flag. */
const MAX_FAILED_KEYS = 128;

/** What one hook made of one evaluation, after the gate. */
export interface Flag {
  key: string;
  /** The name of its attribute. */
  name: string;
  /** The value of its attribute. There is none if the options hide both variant and value. */
  result: AttributeValue | undefined;
  /** Whether `feature_flag.failed_keys` lists it. */
  failed: boolean;
  /** Its label on the request metrics. */
  variant: Label;
  /** Whom it was evaluated for, unless cohorts are excluded. Only the cohort goes out. */
  targetingKey: string | undefined;
  context: EvaluationContext | undefined;
  /** The attributes that the hook's options exclude. */
  excluded: ReadonlySet<string>;
  /** The hook that wrote it, and the result before that hook's options. Both are only compared, and never go out. */
  hook: object;
  rawResult: unknown;
}

/** One hook's `maxFlagsPerSpan`, and whether it may say how many flags that has left out. */
export interface FlagLimit {
  max: number;
  showsDropped: boolean;
}

/**
 * The flags that are attributes of one span, from all hooks. They are limited because a span keeps 128 attributes and
 * refuses the newest, which would be the application's.
 */
export class SpanFlags {
  private readonly byName = new Map<string, Flag>();
  /** Those that found no place, by key and without their results. The limit on keys bounds it. */
  private dropped: Map<string, Flag> | undefined;
  private presets = 0;
  /** Half of the places that the span had left at its first flag. */
  private room: number | undefined;

  constructor(private readonly span: Span) {}

  /** Sets a flag that the span begins with. It takes no place from those that the span reads itself. */
  preset(flag: Flag): void {
    this.set(flag, { max: Infinity, showsDropped: false });
    this.presets = this.byName.size;
  }

  set(flag: Flag, { max, showsDropped }: FlagLimit): void {
    const shown = this.byName.get(flag.name);
    const last = shown ?? this.dropped?.get(flag.key);
    const hasNothingToShow = flag.result === undefined && !flag.failed;
    if (last ? !replaces(flag, last) : hasNothingToShow) return;

    this.room ??= Math.floor(roomForAttributes(this.span) / 2);
    const { size } = this.byName;
    const hasPlace = shown !== undefined || (size - this.presets < max && size < this.room);
    if (hasPlace) this.byName.set(flag.name, flag);
    else (this.dropped ??= new Map()).set(flag.key, { ...flag, result: undefined });
    // Another hook, with a lower limit, may have dropped it.
    if (hasPlace && !shown) this.dropped?.delete(flag.key);

    if (!this.span.isRecording()) return;
    if (hasPlace && flag.result !== undefined) setAttribute(this.span, flag.name, flag.result);
    if (this.dropped && !shown && showsDropped) setCount(this.span, DROPPED_FLAGS, this.dropped.size);
    if (flag.failed !== (last?.failed ?? false)) setAttribute(this.span, FAILED_KEYS, failedKeys(this.read()));
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  read(): Flag[] {
    return [...this.byName.values(), ...(this.dropped?.values() ?? [])];
  }
}

export const spanFlags = /* @__PURE__ */ perSpan('flags', (span) => new SpanFlags(span));

/** A hook that hides the result does not take back what another has shown. */
export function replaces(flag: Flag, last: Flag): boolean {
  return flag.result !== undefined || flag.hook === last.hook;
}

export function failedKeys(flags: Flag[]): string[] {
  const keys = flags.filter(({ failed }) => failed).map(({ key }) => key);
  return [...new Set(keys)].slice(0, MAX_FAILED_KEYS);
}
