// All that this package knows of the private fields of OpenTelemetry's own SDK, from 2.0 to 3.1. Each function first
// checks that it has that SDK before it. test/behaviour/sdk-internals.test.ts fails on a version that renames a field.
import { INVALID_SPANID, trace } from '@opentelemetry/api';
import type { Context, Meter, Span, SpanContext, SpanOptions, Tracer, TracerProvider } from '@opentelemetry/api';
import { perProcess } from '../support/shared-state.js';

interface SdkSpan {
  events?: unknown[];
  attributes?: object;
  _spanLimits?: { eventCountLimit?: number; attributeCountLimit?: number };
}

export function isSdkSpan(span: Span): boolean {
  return (span as SdkSpan)._spanLimits !== undefined && Array.isArray((span as SdkSpan).events);
}

/** How many more events the span takes before it evicts one. */
export function roomForEvents(span: Span): number {
  const { _spanLimits, events } = span as SdkSpan;
  return (_spanLimits?.eventCountLimit ?? Infinity) - (events?.length ?? 0);
}

/** How many more attributes the span takes before it refuses one. */
export function roomForAttributes(span: Span): number {
  const { _spanLimits, attributes = {} } = span as SdkSpan;
  return (_spanLimits?.attributeCountLimit ?? Infinity) - Object.keys(attributes).length;
}

interface SdkMeter {
  _meterSharedState?: { _meterProviderSharedState?: { resource?: { getRawAttributes?(): [string, unknown][] } } };
}

export function isSdkMeter(meter: Meter): boolean {
  return '_meterSharedState' in meter;
}

/** Unlike a resource's `attributes`, this logs no error while a detector is still at work. */
export function resourceAttributesOf(meter: Meter): [string, unknown][] {
  return (meter as SdkMeter)._meterSharedState?._meterProviderSharedState?.resource?.getRawAttributes?.() ?? [];
}

const DEFAULT_SERIES_LIMIT = 2000;
/** This package bounds its series itself, and no instrument of its own ever has more. */
export const MAX_SERIES_LIMIT = 50_000;

interface Storage {
  _aggregationCardinalityLimit?: number;
  _deltaMetricStorage?: { _cardinalityLimit: number };
  _backingStorages?: Storage[];
}

/**
 * Past its limit, the SDK puts each new series into one that has no labels. The rarest come last, and those are the failures.
 * So this lifts the limit of one of our instruments, where the user has set none.
 * @returns how many series it takes between two collections, under each of its Views or readers
 */
export function liftSeriesLimit(instrument: object): number[] {
  const storage = (instrument as { _writableMetricStorage?: Storage })._writableMetricStorage;
  if (!storage) return [MAX_SERIES_LIMIT];
  return (storage._backingStorages ?? [storage]).map((one) => {
    const { _aggregationCardinalityLimit: limit = DEFAULT_SERIES_LIMIT, _deltaMetricStorage: deltas } = one;
    // The SDK keeps one series for its overflow.
    if (limit !== DEFAULT_SERIES_LIMIT || !deltas) return Math.min(limit - 1, MAX_SERIES_LIMIT);
    return (deltas._cardinalityLimit = MAX_SERIES_LIMIT);
  });
}

/** A span that the sampler has dropped, and what it was started with. */
export interface DroppedSpan {
  span: Span;
  name: string;
  options: SpanOptions | undefined;
  context: Context;
  parent: SpanContext | undefined;
  scope: { name: string };
}

type SdkTracer = Tracer & { _spanProcessor?: object; instrumentationScope: { name: string } };

const dropped = /* @__PURE__ */ perProcess('dropped', () => ({
  wrapped: new WeakSet<object>(),
  /** By a provider's span processor, which all its tracers have. */
  replacers: new WeakMap<object, (span: DroppedSpan) => Span>(),
}));

/**
 * Has a provider's tracers, also those that exist, return what `replace` makes of each span that the sampler drops.
 * Returns false if they cannot be changed.
 */
export function replaceDroppedSpans(
  tracer: Tracer,
  activeContext: () => Context,
  replace: (span: DroppedSpan) => Span,
): boolean {
  const { wrapped, replacers } = dropped();
  const processor = (tracer as SdkTracer)._spanProcessor;
  const prototype: Tracer = Object.getPrototypeOf(tracer);
  if (!processor) return false;
  replacers.set(processor, replace);
  if (wrapped.has(prototype)) return true;

  const { startSpan } = prototype;
  function startOrReplace(this: SdkTracer, name: string, options?: SpanOptions, given?: Context): Span {
    const span = startSpan.call(this, name, options, given);
    const replace = !span.isRecording() && replacers.get(this._spanProcessor ?? this);
    // Where tracing is suppressed, as for a health check, the span has no id.
    if (!replace || span.spanContext().spanId === INVALID_SPANID) return span;
    const context = options?.root ? trace.deleteSpan(given ?? activeContext()) : (given ?? activeContext());
    return replace({
      span,
      name,
      options,
      context,
      parent: trace.getSpanContext(context),
      scope: this.instrumentationScope,
    });
  }
  return Reflect.set(prototype, 'startSpan', startOrReplace) && Boolean(wrapped.add(prototype));
}

/** A provider's processors. No public call adds one to an SDK that is running. */
export interface ProcessorList {
  processors: readonly object[];
  addFirst(processor: object): void;
}

/** `undefined` for a tracer provider of any other SDK. */
export function spanProcessorsOf(provider: TracerProvider): ProcessorList | undefined {
  return listIn((provider as { _activeSpanProcessor?: Holder })._activeSpanProcessor, '_spanProcessors');
}

/** `undefined` for a logger provider of any other SDK. */
export function logProcessorsOf(provider: object): ProcessorList | undefined {
  const state = (provider as { _sharedState?: { activeProcessor?: Holder; processors?: unknown[] } })._sharedState;
  // A provider that was given no processors has no list. It exports nothing, so there is nothing to add to.
  if (state?.processors?.length === 0) return { processors: [], addFirst() {} };
  return listIn(state?.activeProcessor, 'processors');
}

/** A burst of exposures can be far more than the default queue holds, and the app's own logs would be dropped with them. */
const LOG_QUEUE = { byDefault: 2048, lengthened: 16_384 };

/** Lengthens the queue of each batch processor for which the user has set no size. */
export function lengthenLogQueues(provider: object): void {
  const { process } = globalThis as { process?: { env?: Record<string, string | undefined> } };
  for (const processor of (logProcessorsOf(provider)?.processors ?? []) as Holder[]) {
    if (processor._maxQueueSize !== LOG_QUEUE.byDefault) continue;
    if (!process?.env?.OTEL_BLRP_MAX_QUEUE_SIZE) processor._maxQueueSize = LOG_QUEUE.lengthened;
  }
}

type Holder = Record<string, unknown>;

function listIn(holder: Holder | undefined, field: string): ProcessorList | undefined {
  const processors = holder?.[field];
  if (!holder || !Array.isArray(processors)) return undefined;
  return {
    processors,
    addFirst(processor) {
      // A new array: the old one is the user's own, and the SDK may be in the middle of a loop over it.
      holder[field] = [processor, ...processors];
    },
  };
}
