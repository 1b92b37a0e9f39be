import type { Context, Span, SpanKind } from '@opentelemetry/api';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import { SPAN_PROCESSOR_RULES, validate } from '../../options/validate.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import { type FaultLogger, Guard } from '../../support/guard.js';
import { INNER } from '../../support/inner.js';
import { measureRequests } from '../metrics/request-metrics.js';
import { markAborts } from '../outcome/responses.js';
import { ownProcessors } from '../own-processors.js';
import { startOnPage } from '../page/rules.js';
import { assignRequest, outerRequest, type Request, requests, type RequestSpan } from '../request.js';

const OWNER = 'FlagSpanProcessor';

/** Finds the request of any span, and records `feature_flag.request.duration` when a request ends. It never throws. */
export class FlagSpanProcessor {
  /** @internal */
  readonly [INNER]: { onStart(span: RequestSpan, parentContext: Context): void; onEnd(span: EndedSpan): void };

  /** @param logger where faults go, in place of OpenTelemetry's `diag` */
  constructor(options: FlagSpanProcessorOptions = {}, logger?: FaultLogger) {
    options = validate(OWNER, options, SPAN_PROCESSOR_RULES);
    ownProcessors.set(this, options);
    const guard = new Guard(OWNER, logger);
    const measure = measureRequests(options, guard);
    markAborts();
    const isListed = !(this instanceof AddedSpanProcessor);
    this[INNER] = {
      onStart: (span, parentContext) =>
        guard.attempt('finding the request', diagLogger, () => {
          const request = requests.find(span) ?? start(span, parentContext);
          if (request && isListed) request.hasListedProcessor = true;
        }),
      onEnd: (span) =>
        guard.attempt('recording the request', diagLogger, () => {
          const request = requests.find(span);
          if (request && (isListed || !request.hasListedProcessor)) measure(span, request);
        }),
    };
  }

  onStart(span: Span & { readonly kind: SpanKind }, parentContext: Context): void {
    this[INNER].onStart(span, parentContext);
  }

  /** Without `isError` and `ignore`, it reads no more of a span than this. */
  onEnd(span: Pick<EndedSpan, 'attributes' | 'duration' | 'status'>): void;
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- `Parameters<…>` must still give the whole span
  onEnd(span: EndedSpan): void;
  onEnd(span: EndedSpan): void {
    this[INNER].onEnd(span);
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}

/**
 * @internal The one that the option `requests` adds. It gives way to a processor that the user has listed inside another,
 * where that cannot be found. `@vercel/otel` does that.
 */
export class AddedSpanProcessor extends FlagSpanProcessor {}

function start(span: RequestSpan, parentContext: Context): Request | undefined {
  const outer = outerRequest(span, parentContext);
  const request = assignRequest(span, outer);
  if (request) startOnPage(span, request, outer);
  return request;
}
