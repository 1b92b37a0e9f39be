import { CAPTURE_VALUES, SEMCONV_VERSIONS, SIGNAL_NAMES } from './choices.js';
import { isObject } from './is-object.js';
import type {
  BaggageHookOptions,
  FlagLogRecordProcessorOptions,
  FlagSpanProcessorOptions,
  TelemetryHookOptions,
} from './types.js';

interface Rule {
  accepts: string;
  test(value: unknown): boolean;
  /** For an option that holds options. */
  parts?: Rules;
}
type Rules = Record<string, Rule>;

const ofType = (type: string): Rule => ({ accepts: `a ${type}`, test: (value) => typeof value === type });

const oneOf = (allowed: readonly string[]): Rule => ({
  accepts: `one of '${allowed.join("', '")}'`,
  test: (value) => allowed.includes(value as string),
});

const listOf = (item: Rule): Rule => ({
  accepts: `an array in which each item is ${item.accepts}`,
  test: (value) => Array.isArray(value) && Array.from(value).every(item.test),
});

const booleanOr = (other: Rule): Rule => ({
  ...other,
  accepts: `a boolean or ${other.accepts}`,
  test: (value) => typeof value === 'boolean' || other.test(value),
});

const providerWith = (method: string): Rule => ({
  accepts: `an OpenTelemetry provider with a ${method} method`,
  test: (value) => isObject(value) && typeof value[method] === 'function',
});

const count: Rule = {
  accepts: 'a whole number of at least 1',
  test: (value) => Number.isInteger(value) && (value as number) >= 1,
};

/** The rule for an option that lists attribute names or baggage keys. */
const names: Rule = listOf(ofType('string'));

/** Text that is meant as a RegExp or a glob. Taken for a key, it would match nothing, and a value would leak in silence. */
const PATTERN = /[*?^\\|[\]]|\.\+|[$%]$|^\/.+\/([dgimsuvy]*|[a-z])$/i;

/** The rule for an option that picks flags. */
const flagKeys: Rule = listOf({
  accepts: 'a flag key or a RegExp, and no text that looks like a pattern. In JSON, a RegExp is written "/^vault-/i"',
  test: (value) =>
    typeof value === 'string' ? !PATTERN.test(value) : Object.prototype.toString.call(value) === '[object RegExp]',
});

const severity: Rule = {
  accepts: 'a severity number from 0 to 24',
  test: (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) <= 24,
};

const MAX_AMOUNTS = 10;

export const SPAN_PROCESSOR_RULES: Record<keyof FlagSpanProcessorOptions, Rule> = {
  meterProvider: providerWith('getMeter'),
  flags: flagKeys,
  spanAttributes: names,
  isError: ofType('function'),
  ignore: ofType('function'),
  cohorts: ofType('boolean'),
  tenant: ofType('string'),
  amounts: {
    accepts: `an array of up to ${MAX_AMOUNTS} names`,
    test: (value) =>
      names.test(value) && (value as string[]).length <= MAX_AMOUNTS && !(value as string[]).includes(''),
  },
};

export const LOG_PROCESSOR_RULES: Record<keyof FlagLogRecordProcessorOptions, Rule> = { minSeverity: severity };

export const BAGGAGE_RULES: Record<keyof BaggageHookOptions, Rule> = { keys: names, targetingKey: ofType('string') };

/** Every hook accepts the options of all hooks, so that one options object can serve several. */
export const TELEMETRY_RULES: Record<keyof TelemetryHookOptions | 'trackingMapper', Rule> = {
  filter: ofType('function'),
  eventFilter: ofType('function'),
  captureValue: oneOf(CAPTURE_VALUES),
  redactValues: flagKeys,
  maxValueLength: count,
  valueAsVariant: booleanOr(flagKeys),
  mapContextId: ofType('function'),
  attributeMapper: ofType('function'),
  trackingMapper: ofType('function'),
  excludeAttributes: names,
  excludeExceptions: ofType('boolean'),
  semconv: oneOf(SEMCONV_VERSIONS),
  eventMutator: ofType('function'),
  setSpanErrorStatus: ofType('boolean'),
  dedupe: booleanOr({
    accepts: `{ windowMs, maxEntries }, each ${count.accepts}`,
    test: (value) =>
      isObject(value) &&
      Object.entries(value).every(
        ([name, limit]) => ['windowMs', 'maxEntries'].includes(name) && (limit === undefined || count.test(limit)),
      ),
  }),
  maxEventsPerSpan: count,
  loggerProvider: providerWith('getLogger'),
  tracerProvider: providerWith('getTracer'),
  requireParentSpan: ofType('boolean'),
  meterProvider: providerWith('getMeter'),
  metricAttributes: names,
  attributePrefix: ofType('string'),
  maxFlagsPerSpan: count,
  requests: booleanOr({
    accepts: 'an object',
    test: isObject,
    parts: { ...SPAN_PROCESSOR_RULES, ...LOG_PROCESSOR_RULES, includeUnsampled: ofType('boolean') },
  }),
  signals: listOf(oneOf(SIGNAL_NAMES)),
};

/**
 * Throws a `TypeError` that names the first wrong option and says what it accepts.
 * @returns the options as a plain object. The given one may have them as a class's getters and methods.
 */
export function validate<T>(owner: string, options: T, rules: Rules, required: readonly string[] = []): T {
  if (!isObject(options)) throw new TypeError(`${owner}: options must be an object`);
  // A misspelt privacy option would otherwise leak in silence.
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(rules, name));
  if (unknown !== undefined) {
    throw new TypeError(`${owner}: unknown option "${unknown}"; the options are ${Object.keys(rules).join(', ')}`);
  }
  const plain: Record<string, unknown> = {};
  for (const [name, { accepts, test, parts }] of Object.entries(rules)) {
    const value = options[name];
    if (value === undefined && !required.includes(name)) continue;
    if (!test(value)) throw new TypeError(`${owner}: option "${name}" must be ${accepts}`);
    if (parts && isObject(value)) plain[name] = validate(`${owner}, in "${name}"`, value, parts);
    else plain[name] = typeof value === 'function' ? Object.assign(value.bind(options), { unbound: value }) : value;
  }
  return plain as T;
}

/** Whether two validated options mean the same. Hooks that are built alike each have arrays and functions of their own. */
export function isSameOption(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => isSameOption(item, b[index]));
  if (a instanceof RegExp && b instanceof RegExp) return String(a) === String(b);
  if (typeof a !== 'function' || typeof b !== 'function') return a === b;
  const [first, second] = [a, b].map((bound) => Reflect.get(bound, 'unbound'));
  // All bound functions have one text.
  return first === second || (String(first) === String(second) && !String(first).includes('[native code]'));
}
