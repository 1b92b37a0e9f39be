// Every name that is emitted. Users write queries against these, so none may change.

// An evaluation, as in Appendix D of the OpenFeature specification.
export const EVALUATION = 'feature_flag.evaluation';
export const KEY = 'feature_flag.key';
export const VARIANT = 'feature_flag.result.variant';
export const VALUE = 'feature_flag.result.value';
export const REASON = 'feature_flag.result.reason';
export const PROVIDER = 'feature_flag.provider.name';
export const CONTEXT_ID = 'feature_flag.context.id';
export const SET_ID = 'feature_flag.set.id';
export const VERSION = 'feature_flag.version';
export const ERROR_TYPE = 'error.type';
export const ERROR_MESSAGE = 'error.message';

// Other spellings, by the version of the semantic conventions that brought them.
export const EVALUATION_1_16 = 'feature_flag';
export const PROVIDER_1_16 = 'feature_flag.provider_name';
export const VARIANT_1_16 = 'feature_flag.variant';
export const REASON_1_29 = 'feature_flag.evaluation.reason';
export const ERROR_MESSAGE_1_29 = 'feature_flag.evaluation.error.message';
export const ERROR_MESSAGE_1_40 = 'feature_flag.error.message';

export const EXCEPTION = 'exception';
export const EXCEPTION_TYPE = 'exception.type';
export const EXCEPTION_MESSAGE = 'exception.message';
export const EXCEPTION_STACK = 'exception.stacktrace';

// No convention covers the rest.
export const PROVIDER_RECORD = 'feature_flag.provider';
export const PROVIDER_EVENT = 'feature_flag.provider.event';
export const DOMAIN = 'feature_flag.provider.domain';
export const FLAGS_CHANGED = 'feature_flag.provider.flags_changed';

export const CONVERSION = 'feature_flag.tracking';
export const TRACKING_NAME = 'feature_flag.tracking.name';
export const TRACKING_VALUE = 'feature_flag.tracking.value';
/** On an exposure whose context id is not its targeting key: the id that its user's conversions have. */
export const TRACKING_ID = 'feature_flag.tracking.context.id';

// Span attributes.
export const FLAG_PREFIX = 'flag.evaluation.';
export const FAILED_KEYS = 'feature_flag.failed_keys';
export const DROPPED_FLAGS = 'feature_flag.dropped_flags';
export const DROPPED_CONVERSIONS = 'feature_flag.dropped_conversions';
export const DROPPED_EVALUATIONS = 'feature_flag.dropped_evaluations';

// Metrics.
export const REQUESTS_TOTAL = 'feature_flag.evaluation_requests_total';
export const SUCCESS_TOTAL = 'feature_flag.evaluation_success_total';
export const ERROR_TOTAL = 'feature_flag.evaluation_error_total';
export const ACTIVE_COUNT = 'feature_flag.evaluation_active_count';
export const EVALUATION_DURATION = 'feature_flag.evaluation.duration';
export const REQUEST_DURATION = 'feature_flag.request.duration';
export const REQUEST_ENDED = 'feature_flag.request.ended';
export const REQUEST_TIME = 'feature_flag.request.time';
export const REQUEST_ACTIVE = 'feature_flag.request.active';
export const COHORT_REQUESTS = 'feature_flag.cohort.requests';
export const COHORT_TIME = 'feature_flag.cohort.time';
export const COHORT_AMOUNT = 'feature_flag.cohort.amount';
export const FLUSH_GAUGE = 'feature_flag.evaluation.flush';
export const PROVIDER_EVENTS = 'feature_flag.provider.events';
export const PROVIDER_READY = 'feature_flag.provider.ready';
export const TRACKING_EVENTS = 'feature_flag.tracking.events';

// The gauges of the command `watch`.
export const ROLLOUT_VERDICT = 'feature_flag_rollout_verdict';
export const NOT_JUDGED = 'feature_flag_rollout_not_judged';
export const LAST_SCAN = 'feature_flag_rollout_last_scan_timestamp_seconds';

// The labels of the request counters, and their values. Cohorts are numbered from 0.
export const COHORT = 'feature_flag.cohort';
export const COHORTS = 16;
export const AMOUNT_NAME = 'feature_flag.amount.name';
export const OUTCOME = 'feature_flag.request.outcome';
export const OUTCOMES = ['ok', 'failed', 'rejected', 'degraded'] as const;
export type OutcomeName = (typeof OUTCOMES)[number];

// Labels of the request metrics that other conventions define.
export const ROUTE = 'http.route';
export const REPLICA = 'service.instance.id';

// Values that stand in for others.
export const REDACTED = '[REDACTED]';
export const OTHER = '_OTHER';
export const ABORTED = 'aborted';
export const FAILED = '_ERROR';
export const MIXED = '_MIXED';
export const DEFAULT = '_DEFAULT';

/**
 * A hash of 16 bits, for cohorts and fingerprints. Replicas of different releases must agree, so it may never change.
 * It is neither flagd's MurmurHash3 nor GrowthBook's FNV-1a, so that no cohort lines up with a variant.
 */
export function hash16(text: string): number {
  let hash = 0x6f746c68;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x7feb352d);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x846ca68b) >>> 16;
}

/** Values that differ only past this have one fingerprint. */
export const MAX_FINGERPRINTED_LENGTH = 16_384;

/** What stands in for text that is not plain: `#` and four hex digits. */
export function fingerprintOfText(text: string): string {
  return `#${hash16(text.slice(0, MAX_FINGERPRINTED_LENGTH)).toString(16).padStart(4, '0')}`;
}

// OpenTelemetry's severity numbers.
export const INFO = 9;
export const WARN = 13;
export const ERROR = 17;
