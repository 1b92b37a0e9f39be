import type { Attributes } from '@opentelemetry/api';
import type { FaultLogger, Guard } from '../guard.js';
import type { ContextIdMapper, OpenTelemetryHookOptions } from '../options.js';
import type { Convention } from './conventions.js';
import { CONTEXT_ID, ERROR_MESSAGE, ERROR_TYPE, EXCEPTION_MESSAGE, REASON, VALUE, VERSION } from './names.js';
import type { Details } from './outcome.js';
import { cut, toText, wholeText } from './text.js';

export const REDACTED = '[REDACTED]';

/** Failures in which the provider never reached a value, so that their text cannot quote one. */
const FAILURES_WITHOUT_VALUE = ['flag_not_found', 'provider_not_ready', 'targeting_key_missing'];

/** Words and digits such as `error` and `1` turn up in any text without giving anything away. */
const TOO_COMMON_TO_MASK = [REASON, ERROR_TYPE, VERSION];

/** What the user keeps out of telemetry, and the other doors by which it could leave. */
export class Privacy {
  private readonly excluded: Set<string>;
  private readonly redacted: (string | RegExp)[];
  private readonly mapContextId: ContextIdMapper | undefined;
  readonly hidesValues: boolean;

  constructor(
    options: OpenTelemetryHookOptions,
    private readonly guard: Guard,
    renames: Convention['renames'] = {},
  ) {
    this.excluded = new Set(options.excludeAttributes);
    for (const [name, emitted] of Object.entries(renames)) {
      if (emitted !== null && (this.excludes(name) || this.excludes(emitted))) this.excluded.add(name).add(emitted);
    }
    this.redacted = [...(options.redactValues ?? [])];
    this.mapContextId = options.mapContextId;
    this.hidesValues = options.captureValue === 'never' || this.excludes(VALUE);
  }

  excludes(name: string): boolean {
    return this.excluded.has(name);
  }

  /** The attributes without the excluded ones. */
  allowed(attributes: Attributes): Attributes {
    if (this.excluded.size === 0) return attributes;
    const allowed: Attributes = {};
    for (const name in attributes) if (!this.excludes(name)) allowed[name] = attributes[name];
    return allowed;
  }

  redacts(flagKey: string): boolean {
    for (const pattern of this.redacted) {
      // Unlike `test`, `search` does not depend on where a global RegExp last matched.
      if (typeof pattern === 'string' ? pattern === flagKey : flagKey.search(pattern) >= 0) return true;
    }
    return false;
  }

  /** The context id as it may go out. */
  contextId(id: string | undefined, logger: FaultLogger): string | undefined {
    if (id === undefined) return undefined;
    return this.mapContextId ? this.mapped(id, logger) : cut(id);
  }

  private mapped(id: string, logger: FaultLogger): string | undefined {
    return this.guard.call('mapContextId', logger, () => this.mapContextId?.call(undefined, id), toText);
  }

  /** Providers quote values in error text, and in a form that cannot be told from the rest of it. */
  withholdsErrorText(errorType: string, flagKey?: string): boolean {
    if (this.excludes(ERROR_MESSAGE) || this.excludes(EXCEPTION_MESSAGE)) return true;
    // A failure of the whole provider may quote the value of any flag.
    if (flagKey === undefined ? this.redacted.length > 0 : this.redacts(flagKey)) return true;
    return this.hidesValues && !FAILURES_WITHOUT_VALUE.includes(errorType);
  }

  /** What error text must not quote: excluded attributes, and ids that are excluded or mapped. Longest first. */
  secrets(attributes: Attributes, ids: unknown[] = []): string[] {
    const names = [...this.excluded].filter((name) => !TOO_COMMON_TO_MASK.includes(name));
    const texts = names.flatMap((name) => attributes[name]).filter((value) => typeof value === 'string');
    const hiddenIds = this.mapContextId || this.excludes(CONTEXT_ID) ? ids : [];
    return [...texts, ...hiddenIds].flatMap((value) => wholeText(value) ?? []).sort((a, b) => b.length - a.length);
  }
}

/** Error text with its secrets masked, then bounded. Cutting first could leave the start of a secret behind. */
export function maskedText(value: unknown, secrets: string[], limit?: number): string | undefined {
  const text = wholeText(value);
  return (
    text &&
    cut(
      secrets.reduce((masked, secret) => masked.replaceAll(secret, REDACTED), text),
      limit,
    )
  );
}

/** The details of a redacted flag. Some providers name a variant after its value, and that goes too. */
export function redact(details: Details): Details {
  const { value } = details;
  const variant = wholeText(details.variant);
  const reveals = typeof value === 'string' ? value !== '' && variant?.includes(value) : variant === wholeText(value);
  return { ...details, value: REDACTED, variant: variant && reveals ? REDACTED : variant, errorMessage: undefined };
}
