import type { AttributeValue, Context } from '@opentelemetry/api';
import { activeContext } from '../sdks/otel-context.js';
import type { Flag } from './flags.js';
import { flagsOnPage } from './page/rules.js';
import { requestIn } from './request.js';

/** The flags of a context's request. With no active span those are the page's, which only the web SDK writes. */
export function flagsIn(context: Context): Flag[] {
  const request = requestIn(context);
  return flagsOnPage(request) ?? request?.flags.read() ?? [];
}

/** A copy of the flags that the current request has seen so far, as `{ key: result }`. In a browser, the page's too. */
export function getRequestFlags(): Record<string, AttributeValue> {
  try {
    return Object.fromEntries(
      flagsIn(activeContext()).flatMap(({ key, result }) => (result === undefined ? [] : [[key, result]])),
    );
  } catch {
    // A broken context manager must not cost the app the log line that it is writing.
    return {};
  }
}
