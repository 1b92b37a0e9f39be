// The default names: Appendix D of the OpenFeature specification, and OpenTelemetry's names for exceptions.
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

export const EXCEPTION = 'exception';
export const EXCEPTION_TYPE = 'exception.type';
export const EXCEPTION_MESSAGE = 'exception.message';
export const EXCEPTION_STACK = 'exception.stacktrace';

// This package's own names: no convention covers them.
export const PROVIDER_EVENT = 'feature_flag.provider.event';
export const DOMAIN = 'feature_flag.provider.domain';
export const FLAGS_CHANGED = 'feature_flag.provider.flags_changed';
export const TRACKING_NAME = 'feature_flag.tracking.name';
export const TRACKING_VALUE = 'feature_flag.tracking.value';
