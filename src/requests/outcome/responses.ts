// The HTTP instrumentation ends an aborted request's span as if it had been answered with 200.
import { watchResponses } from '../../sdks/node.js';
import { activeContext, httpServerSpanIn } from '../../sdks/otel-context.js';
import { requests } from '../request.js';

/** From now on, a request is marked if its response closes before the app has ended it. */
export function markAborts(): void {
  watchResponses('FlagSpanProcessor', () => markUnlessEnded);
}

function markUnlessEnded(wasEnded: boolean): void {
  if (wasEnded) return;
  // Not the active span: without the instrumentation, that is whichever was active when the server started.
  const span = httpServerSpanIn(activeContext());
  const request = span && requests.find(span);
  if (request) request.wasAborted = true;
}
