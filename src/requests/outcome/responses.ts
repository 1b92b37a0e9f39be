import { type ClosedResponse, type Exchange, watchResponses } from '../../sdks/node-http.js';
import { activeContext, httpServerSpanIn } from '../../sdks/otel-context.js';
import { closeExchange, noteExchange } from '../next-proxy.js';
import { requests } from '../request.js';

/** From now on, each HTTP request is told how its response closed. */
export function watchHttpResponses(): void {
  watchResponses('FlagSpanProcessor', (exchange) => {
    noteExchange(exchange);
    return (response) => tellRequest(exchange, response);
  });
}

function tellRequest(exchange: Exchange, response: ClosedResponse): void {
  closeExchange(exchange, response);
  // Not the active span: without the instrumentation, that is whichever was active when the server started.
  const span = httpServerSpanIn(activeContext());
  const request = span && requests.find(span);
  if (request) request.response = response;
}
