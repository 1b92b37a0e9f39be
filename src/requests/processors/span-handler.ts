import type { Context } from '@opentelemetry/api';
import type { EndedSpan } from '../../options/types.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import type { Guard } from '../../support/guard.js';
import { follow } from '../../support/memo.js';
import { Measurement } from '../metrics/measurement.js';
import { RequestMetrics } from '../metrics/request-metrics.js';
import { noteProxy, requestBehindProxy, whenAnswered } from '../next-proxy.js';
import { watchHttpResponses } from '../outcome/responses.js';
import { outlastingCall, startOnPage } from '../page/rules.js';
import { assignRequest, outerRequest, type Request, requests, type RequestSpan } from '../request.js';
import type { Settings } from './settings.js';

export interface SpanHandler {
  onStart(span: RequestSpan, parentContext: Context): void;
  onEnd(span: EndedSpan): void;
}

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
  const currentMetrics = follow(currentSettings, (settings) => new RequestMetrics(settings.options, settings.guard));
  watchHttpResponses();

  function start(span: RequestSpan, parentContext: Context): void {
    if (!currentSettings()) return;
    const request = requests.find(span) ?? requestBehindProxy(span) ?? findRequest(span, parentContext);
    if (!request?.isOf(span)) return;
    onRequest(request);
    if (!ownMeasurement(request)) new Measurement(request, currentMetrics).begin();
  }

  function ownMeasurement({ measurements }: Request): Measurement | undefined {
    return measurements.find((measurement) => measurement.currentMetrics === currentMetrics);
  }

  function end(span: EndedSpan): void {
    const whole = requests.find(span);
    if (!whole) return;
    const call = outlastingCall(span, whole);
    const request = call ?? whole;
    // A request may have been under way when the processor was added.
    if (!request.wasSeenToStart && !ownMeasurement(request)) new Measurement(request, currentMetrics).begin();
    const measurement = ownMeasurement(request);
    if (!measurement) return;
    measurement.noteSpan(span);
    noteProxy(span, request);
    if (call || request.endsWith(span)) whenAnswered(request, span, () => measurement.finish(span));
  }

  return {
    onStart: (span, parentContext) =>
      guard.attempt('finding the request', diagLogger, () => start(span, parentContext)),
    onEnd: (span) => guard.attempt('recording the request', diagLogger, () => end(span)),
  };
}

function findRequest(span: RequestSpan, parentContext: Context): Request | undefined {
  const outer = outerRequest(span, parentContext);
  const request = assignRequest(span, outer);
  if (request) startOnPage(span, request, outer);
  return request;
}
