import type { EvaluationContext, EvaluationDetails, FlagValue, HookContext, HookHints } from '@openfeature/core';
import type { TrackingEventDetails } from '@openfeature/core';
import type { Attributes, HrTime, MeterProvider, SpanKind, SpanStatus, TracerProvider } from '@opentelemetry/api';
import type { CAPTURE_VALUES, SEMCONV_VERSIONS, SIGNAL_NAMES } from './choices.js';

/** What one evaluation becomes before it is written to OpenTelemetry. */
export interface TelemetryRecord {
  name: string;
  attributes: Attributes;
}

/** Decides whether an evaluation gets telemetry. */
export type EvaluationFilter = (hookContext: HookContext) => boolean;

/** Decides whether a finished evaluation gets events. `hints` are the `hookHints` of the call. */
export type EventFilter = (
  hookContext: HookContext,
  details: EvaluationDetails<FlagValue>,
  hints: HookHints,
) => boolean;

/** Replaces a context id. Returning `undefined` leaves the id out. */
export type ContextIdMapper = (id: string) => string | undefined;

/** Returns attributes to add. `undefined` and `null` values are left out, and objects become JSON text. */
export type AttributeMapper = (
  hookContext: HookContext,
  details: EvaluationDetails<FlagValue>,
) => Record<string, unknown> | undefined;

/** Returns attributes to add to a conversion, as an `AttributeMapper` does to an evaluation. */
export type TrackingMapper = (
  name: string,
  context: EvaluationContext,
  details: TrackingEventDetails,
) => Record<string, unknown> | undefined;

/** Returns the record to emit, or edits the given one and returns nothing. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a function with no `return` has the type void
export type EventMutator = (record: TelemetryRecord) => TelemetryRecord | void;

/** Which values a record carries. A plain one is a boolean, a number or a short name. */
export type CaptureValue = (typeof CAPTURE_VALUES)[number];

/** A version of the OpenTelemetry semantic conventions for feature flags. */
export type SemconvVersion = (typeof SEMCONV_VERSIONS)[number];

/** A signal that `TelemetryHook` can emit. */
export type SignalName = (typeof SIGNAL_NAMES)[number];

/** A signal that `withTracking` can emit. */
export type TrackingSignalName = 'spanEvent' | 'event' | 'metrics';

/** The logger provider of any OpenTelemetry SDK. It is spelled out so that no logs package has to be installed. */
export interface LoggerProviderLike {
  getLogger(name: string, version?: string): { emit(logRecord: object): void };
}

/** How much log events remember in order to skip repeats. */
export interface DedupeOptions {
  /** An unchanged result is emitted again after this many milliseconds. @default 1_800_000 */
  windowMs?: number;
  /** How many pairs of flag and user are remembered. @default 10_000 */
  maxEntries?: number;
}

/** The options of every telemetry hook, in the order they apply. Callbacks must be synchronous. */
export interface OpenTelemetryHookOptions {
  /** Return false for an evaluation that should get no telemetry. */
  filter?: EvaluationFilter;
  /** Return false for an evaluation that should get no span event or log event. Other signals are untouched. */
  eventFilter?: EventFilter;
  /** Which values the record carries. @default 'plain' */
  captureValue?: CaptureValue;
  /** Keys of flags whose value shows as `[REDACTED]` and whose error text is withheld. */
  redactValues?: readonly (string | RegExp)[];
  /** A longer value is cut to this length and ends in `…`. @default 1024 */
  maxValueLength?: number;
  /** Where the provider names no variant, a served string, number or boolean becomes the variant. @default false */
  valueAsVariant?: boolean | readonly (string | RegExp)[];
  /** Replaces the context id. @default a UUID or a short number as it is, and a hash of any other id */
  mapContextId?: ContextIdMapper;
  /** Returns attributes to add. */
  attributeMapper?: AttributeMapper;
  /** Attributes to drop from every signal, mapped ones too. */
  excludeAttributes?: readonly string[];
  /** Emit no `exception` records. @default false */
  excludeExceptions?: boolean;
  /** The convention version whose names are emitted. @default '1.34' */
  semconv?: SemconvVersion;
  /** Has the last word on the record. If it fails, only key, provider, reason and `error.type` go out. */
  eventMutator?: EventMutator;
}

/** Options of `SpanEventHook`. */
export interface SpanEventHookOptions extends OpenTelemetryHookOptions {
  /** Give the active span ERROR status when an evaluation fails. @default false */
  setSpanErrorStatus?: boolean;
  /** Skip a record that repeats the last one emitted for that flag and user. @default false */
  dedupe?: boolean | DedupeOptions;
  /** The most events that this package adds to one span, exceptions included. @default 100 */
  maxEventsPerSpan?: number;
}

/** Options of `EventHook`. */
export interface EventHookOptions extends OpenTelemetryHookOptions {
  /** @default the global logger provider, whenever it is registered */
  loggerProvider?: LoggerProviderLike;
  /** Skip a record that repeats the last one emitted for that flag and user. @default false */
  dedupe?: boolean | DedupeOptions;
}

/** Options of `SpanHook`. */
export interface SpanHookOptions extends OpenTelemetryHookOptions {
  /** @default the global tracer provider, whenever it is registered */
  tracerProvider?: TracerProvider;
  /** Start no span for an evaluation outside a trace. @default false */
  requireParentSpan?: boolean;
}

/** Options of `MetricsHook`. */
export interface MetricsHookOptions extends OpenTelemetryHookOptions {
  /** @default the global meter provider, whenever it is registered */
  meterProvider?: MeterProvider;
  /**
   * Attributes of the record that become extra labels on the success and error counters.
   * @default all that `attributeMapper` returns for `MetricsHook`, none for `TelemetryHook`
   */
  metricAttributes?: readonly string[];
}

/** Options of `SpanAttributeHook`. */
export interface SpanAttributeHookOptions extends OpenTelemetryHookOptions {
  /** Put before the flag key, as it is, to name the attribute. @default 'flag.evaluation.' */
  attributePrefix?: string;
  /** Further flags are left out of a span, and counted; those already there still update. @default 32 */
  maxFlagsPerSpan?: number;
  /**
   * Adds `FlagSpanProcessor` and `FlagLogRecordProcessor` to the global SDK: latency and errors by variant, and flags on
   * error logs. It takes their options, and turns on the `spanAttribute` signal. @default false
   */
  requests?: boolean | RequestsOptions;
}

/** Options of `TelemetryHook`. */
export interface TelemetryHookOptions
  extends SpanEventHookOptions, EventHookOptions, SpanHookOptions, MetricsHookOptions, SpanAttributeHookOptions {
  /** @default ['spanEvent', 'spanAttribute', 'metrics'] */
  signals?: readonly SignalName[];
}

/** A span that has ended, as an SDK gives it to its processors. It is spelled out so that no SDK has to be installed. */
export interface EndedSpan {
  readonly name: string;
  readonly kind: SpanKind;
  readonly attributes: Attributes;
  readonly status: SpanStatus;
  readonly events: readonly { readonly name: string; readonly attributes?: Attributes }[];
  readonly duration: HrTime;
  readonly instrumentationScope: { readonly name: string };
}

/** Options of `FlagSpanProcessor`. */
export interface FlagSpanProcessorOptions {
  /** @default the global meter provider, whenever it is registered */
  meterProvider?: MeterProvider;
  /** The keys of the flags to measure. An empty list means that no request metrics are wanted. @default all */
  flags?: readonly (string | RegExp)[];
  /** Attributes of the request's span to add as labels, on every flag. @default `http.route`, on a flag that is split */
  spanAttributes?: readonly string[];
  /**
   * Asked of each span of a request as it ends. True for one of them means that the request has failed.
   * It takes the place of the built-in rules for GraphQL resolvers and BullMQ jobs.
   */
  isError?(span: EndedSpan): boolean;
  /** Asked of the request's span as it ends. True leaves the request out of the counts. */
  ignore?(span: EndedSpan): boolean;
  /** Counts the requests of a split flag by cohort of users too, for the command's verdict. @default true */
  cohorts?: boolean;
  /** The field of the evaluation context that names the tenant. @default one such as `tenantId`, `org` or `account_id` */
  tenant?: string;
  /**
   * Up to ten numbers that each request adds up, for the command's verdict: the calls of `client.track` with a name, such
   * as `purchase`; their values, as `purchase.value`; or a numeric attribute of any of the request's spans.
   */
  amounts?: readonly string[];
}

/** Options of `FlagLogRecordProcessor`. */
export interface FlagLogRecordProcessorOptions {
  /** The lowest severity number at which a log record gets the flags. @default 17, which is ERROR */
  minSeverity?: number;
}

/** What the option `requests` takes: the options of both processors, and one for unsampled requests. */
export interface RequestsOptions extends FlagSpanProcessorOptions, FlagLogRecordProcessorOptions {
  /** Also measures the requests that the sampler drops. No more is recorded or exported. @default true */
  includeUnsampled?: boolean;
}

/** Options of `BaggageHook`. */
export interface BaggageHookOptions {
  /** The baggage entries that may enter the evaluation context. Callers can forge every one of them. */
  keys: readonly string[];
  /** The baggage entry that becomes the targeting key, unless the app has set one. With it, `keys` may be left out. */
  targetingKey?: string;
}

/** Options of `observeProviderEvents`. */
export type ProviderEventsOptions = Pick<
  TelemetryHookOptions,
  | 'loggerProvider'
  | 'meterProvider'
  | 'captureValue'
  | 'redactValues'
  | 'mapContextId'
  | 'excludeAttributes'
  | 'eventMutator'
>;

/** Options of `withTracking`. */
export interface TrackingOptions extends ProviderEventsOptions {
  /** Returns attributes to add. An id, a variant or a value among them is treated as an evaluation's is. */
  trackingMapper?: TrackingMapper;
  /** Those that are no `TrackingSignalName` are passed over. @default ['spanEvent', 'metrics'] */
  signals?: readonly SignalName[];
}
