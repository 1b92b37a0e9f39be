import { type ClosedResponse, watchResponses } from '../../sdks/node-http.js';
import { activeContext, httpServerSpanIn } from '../../sdks/otel-context.js';
import { requests } from '../request.js';

/** From now on, each HTTP request is told how its response closed. */
export function watchHttpResponses(): void {
  watchResponses('FlagSpanProcessor', () => tellRequest);
}

function tellRequest(response: ClosedResponse): void {
  // Not the active span: without the instrumentation, that is whichever was active when the server started.
  const span = httpServerSpanIn(activeContext());
  const request = span && requests.find(span);
  if (request) request.response = response;
}
