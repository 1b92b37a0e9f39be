// OpenTelemetry's severity numbers.
export const INFO = 9;
export const WARN = 13;
export const ERROR = 17;
