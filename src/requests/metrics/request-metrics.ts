import { SpanStatusCode, trace } from '@opentelemetry/api';
import { toLabel } from '../../limits/label-limits.js';
import { ABORTED, ERROR_TYPE, KEY, OTHER, REQUEST_DURATION, VALUE, VARIANT } from '../../names.js';
import type { EndedSpan, FlagSpanProcessorOptions } from '../../options/types.js';
import { activeContext } from '../../sdks/otel-context.js';
import { followInstruments } from '../../sdks/otel-providers.js';
import { diagLogger } from '../../sdks/otel-registry.js';
import type { Label } from '../../support/attributes.js';
import type { Guard } from '../../support/guard.js';
import { matchesAny } from '../../support/text.js';
import { isOnPage, outlastingCall } from '../page/rules.js';
import type { Request } from '../request.js';
import { type EndedRequest, RequestDuration } from './instruments.js';

const TOO_MANY_SERIES =
  'the request histogram has too many series for the metrics SDK, so new ones may have _OTHER in place of a label. ' +
  'List the flags to measure in the option "flags", or raise aggregationCardinalityLimit with a View.';

const NO_METRICS =
  'no meter provider with a reader is registered, so requests are not measured by variant. ' +
  'Turn metrics on, and do not set OTEL_METRICS_EXPORTER to none. If you want no histogram, set the option "flags" to [].';
/** A meter provider may be registered a little after the tracer provider. */
const UNMEASURED_BEFORE_WARNING = 10;

/** Is told of each span as it ends, with the request that the span is part of. */
export type Measure = (span: EndedSpan, request: Request) => void;

/** Records `feature_flag.request.duration` whenever a span's end is the end of a request. */
export function measureRequests(options: FlagSpanProcessorOptions, guard: Guard): Measure {
  const { isError, ignore } = options;
  const flags = options.flags && [...options.flags];
  const spanAttributes = (options.spanAttributes ?? []).filter(
    (name) => ![KEY, VARIANT, VALUE, ERROR_TYPE].includes(name),
  );
  const currentHistogram = followInstruments(
    options.meterProvider,
    REQUEST_DURATION,
    (meter, provider) => new RequestDuration(meter, provider),
  );
  /** The requests with a span of which `isError` has said yes. */
  const failed = new WeakSet<Request>();
  let unmeasured = 0;

  function says(name: string, callback: typeof isError, span: EndedSpan): boolean {
    return callback !== undefined && guard.runCallback(name, diagLogger, () => callback(span), Boolean) === true;
  }

  function errorTypeOf(request: Request, { attributes, status }: EndedSpan): Label {
    const hasErrorStatus = status.code === SpanStatusCode.ERROR;
    if (request.wasAborted && !hasErrorStatus) return ABORTED;
    return hasErrorStatus || failed.has(request) ? toLabel(attributes[ERROR_TYPE]) || OTHER : undefined;
  }

  function describe(request: Request, span: EndedSpan): EndedRequest {
    const { attributes, duration } = span;
    // A flag's own attribute may hold its value, which must not become a label.
    const extraNames = spanAttributes.filter((name) => !request.flags.has(name));
    return {
      // A span can end outside its own context, and an exemplar must lead to this one.
      context: trace.setSpan(activeContext(), request.span),
      seconds: duration[0] + duration[1] / 1e9,
      errorType: errorTypeOf(request, span),
      extras: extraNames.map((name) => [name, toLabel(attributes[name])]),
    };
  }

  function record(request: Request, span: EndedSpan): void {
    const wanted = [...request.measured.values()].filter(({ key }) => !flags || matchesAny(flags, key));
    if (wanted.length === 0 || says('ignore', ignore, span)) return;
    const histogram = currentHistogram();
    if (histogram?.hasReader) {
      const ended = describe(request, span);
      for (const { key, variant } of wanted) histogram.record(ended, key, variant);
      if (histogram.series.isFull) guard.warn(TOO_MANY_SERIES, diagLogger);
    } else if (!isOnPage(request) && ++unmeasured >= UNMEASURED_BEFORE_WARNING) {
      // A page often has no metrics, and wants the flags only on its error logs.
      guard.warn(NO_METRICS, diagLogger);
    }
  }

  return (span, request) => {
    const ended = request.endsWith(span) ? request : outlastingCall(span, request);
    if (says('isError', isError, span)) failed.add(ended ?? request);
    if (ended) record(ended, span);
  };
}
