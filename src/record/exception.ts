import type { TelemetryRecord } from '../options.js';
import { ERROR_TYPE, EXCEPTION, EXCEPTION_MESSAGE, EXCEPTION_STACK, EXCEPTION_TYPE, KEY } from './names.js';
import { maskedText, type Privacy } from './privacy.js';
import { toText } from './text.js';
import { toAttributes } from './values.js';

const MAX_STACK_LENGTH = 16_384;

/** The standard `exception` record for whatever was thrown. Without `secrets`, it has no message and no stack. */
export function buildException(
  privacy: Privacy,
  flagKey: string,
  thrown: unknown,
  secrets: string[] | undefined,
): TelemetryRecord {
  const error: Record<string, unknown> =
    typeof thrown === 'object' && thrown !== null ? (thrown as never) : { message: thrown };
  // As in OpenTelemetry's `recordException`, the code comes before the name. It is `error.type` in another spelling.
  const code = privacy.excludes(ERROR_TYPE) ? undefined : toText(error.code);
  const attributes = {
    [KEY]: toText(flagKey),
    [EXCEPTION_TYPE]: code ?? toText(error.name) ?? typeof thrown,
    [EXCEPTION_MESSAGE]: secrets && maskedText(error.message, secrets),
    [EXCEPTION_STACK]: secrets && maskedText(error.stack, secrets, MAX_STACK_LENGTH),
  };
  return { name: EXCEPTION, attributes: privacy.allowed(toAttributes(attributes, MAX_STACK_LENGTH)) };
}
