import type { Attributes } from '@opentelemetry/api';
import { ERROR_TYPE, EXCEPTION, EXCEPTION_MESSAGE, EXCEPTION_STACK, EXCEPTION_TYPE, KEY } from '../names.js';
import type { TelemetryRecord } from '../options/types.js';
import { toText } from '../support/text.js';
import type { Gate } from './gate.js';
import { type Censor, framesOf } from './privacy/error-text.js';
import { publicText } from './privacy/stand-ins.js';

/** What the `error` stage was given. It is boxed, because `undefined` can be thrown too. */
export interface Thrown {
  error: unknown;
}

/** The standard `exception` that goes with a record. Without the record's `censor`, it has no message and no stack. */
export function buildException(
  gate: Gate,
  flagKey: string,
  { error: thrown }: Thrown,
  censor: Censor | undefined,
): TelemetryRecord {
  const error: Record<string, unknown> =
    typeof thrown === 'object' && thrown !== null ? (thrown as never) : { message: thrown };
  // As in OpenTelemetry's `recordException`, the code comes before the name. It is `error.type` in another spelling.
  const code = gate.excludes(ERROR_TYPE) ? undefined : publicText(agreedCode(thrown) ?? error.code);
  const key = toText(flagKey);
  const message = censor?.(error.message);
  // Reading a stack formats it, which costs more than all the rest.
  const stack = censor && !gate.excludes(EXCEPTION_STACK) ? framesOf(error.stack, error.message) : undefined;

  const attributes: Attributes = {};
  if (key !== undefined) attributes[KEY] = key;
  attributes[EXCEPTION_TYPE] = code ?? toText(error.name) ?? typeof thrown;
  if (message !== undefined) attributes[EXCEPTION_MESSAGE] = message;
  if (stack !== undefined) attributes[EXCEPTION_STACK] = stack;
  return { name: EXCEPTION, attributes: gate.allowed(attributes) };
}

/** A `MultiProvider` wraps its children's errors in a general one. If they all have one code, that says more. */
export function agreedCode(thrown: unknown): string | undefined {
  try {
    const wrapped = (thrown as { originalErrors?: { error?: { code?: unknown } }[] } | undefined)?.originalErrors;
    if (!Array.isArray(wrapped)) return undefined;
    const codes = new Set(wrapped.map(({ error }) => toText(error?.code)));
    return codes.size === 1 ? [...codes][0] : undefined;
  } catch {
    // Anything can be thrown, and the record is worth having without this.
    return undefined;
  }
}
