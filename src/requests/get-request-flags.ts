import type { AttributeValue } from '@opentelemetry/api';
import { requestFlags } from './flags.js';
import { activeContext } from '../support/registered.js';

/** A copy of the flags that the current request has seen so far, as `{ key: result }`. Outside a request it is `{}`. */
export function getRequestFlags(): Record<string, AttributeValue> {
  try {
    return Object.fromEntries(
      requestFlags(activeContext()).flatMap(({ key, result }) => (result === undefined ? [] : [[key, result]])),
    );
  } catch {
    // A broken context manager must not cost the app the log line that it is writing.
    return {};
  }
}
