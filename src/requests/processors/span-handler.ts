import type { Context } from '@opentelemetry/api';
import type { EndedSpan } from '../../options/types.js';
import { type Exchange, type OnClose, watchResponses } from '../../sdks/node-http.js';
import { activeContext, httpServerSpanIn } from '../../sdks/otel-context.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import type { Guard } from '../../support/guard.js';
import { follow } from '../../support/memo.js';
import { OpenRequest } from '../metrics/open-request.js';
import { Recorder } from '../metrics/recorder.js';
import { nextJs } from '../next-js.js';
import { outlastingCall, startOnPage } from '../page/rules.js';
import { assignRequest, outerRequest, type Request, requests, type RequestSpan } from '../request.js';
import type { Settings, SpanHandler } from './settings.js';

/**
 * The work of a span processor, whether the user has listed it or the option `requests` has added it. It never throws.
 * @param currentSettings gives none while the processor is to be idle
 * @param onRequest is told of each request that starts
 */
export function handleSpans(
  currentSettings: () => Settings | undefined,
  guard: Guard,
  onRequest: (request: Request) => void,
): SpanHandler {
  const currentRecorder = follow(currentSettings, (settings) => new Recorder(settings.options, settings.guard));
  watchResponses('FlagSpanProcessor', onExchange);

  function start(span: RequestSpan, parentContext: Context): void {
    if (!currentSettings()) return;
    const request = requests.find(span) ?? nextJs.onStart(span) ?? findRequest(span, parentContext);
    if (!request?.isOf(span)) return;
    onRequest(request);
    if (!request.measurements.has(currentRecorder)) new OpenRequest(request, currentRecorder);
  }

  function end(span: EndedSpan): void {
    const whole = requests.find(span);
    if (!whole) return;
    const call = outlastingCall(span, whole);
    const request = call ?? whole;
    // A request may have been under way when the processor was added.
    const measurement =
      request.measurements.get(currentRecorder) ??
      (!request.wasSeenToStart && new OpenRequest(request, currentRecorder));
    if (!measurement) return;
    measurement.noteSpan(span);
    nextJs.onEnd(
      span,
      request,
      call || request.endsWith(span) ? (seconds) => measurement.finish(span, seconds) : undefined,
    );
  }

  return {
    onStart: (span, parentContext) =>
      guard.attempt('finding the request', diagLogger, () => start(span, parentContext)),
    onEnd: (span) => guard.attempt('recording the request', diagLogger, () => end(span)),
  };
}

/** Tells each HTTP request how its response closed. */
function onExchange(exchange: Exchange): OnClose {
  const tellNextJs = nextJs.onExchange(exchange);
  return (response) => {
    tellNextJs(response);
    // Not the active span: without the instrumentation, that is whichever was active when the server started.
    const span = httpServerSpanIn(activeContext());
    const request = span && requests.find(span);
    if (request) request.response = response;
  };
}

function findRequest(span: RequestSpan, parentContext: Context): Request | undefined {
  const outer = outerRequest(span, parentContext);
  const request = assignRequest(span, outer);
  if (request) startOnPage(span, request, outer);
  return request;
}
