import type { Guard } from '../guard.js';
import type { AttributeMapper, EventMutator, OpenTelemetryHookOptions } from '../options.js';
import { type Convention, conventionOf, DEFAULT_SEMCONV } from './conventions.js';
import { Privacy } from './privacy.js';
import { MAX_TEXT_LENGTH } from './text.js';

/** A hook's record options, resolved once so that an unused one costs an evaluation nothing. */
export interface Policy {
  guard: Guard;
  privacy: Privacy;
  convention: Convention;
  translates: boolean;
  /** True if no option reshapes the standard record of a successful evaluation. */
  isPlain: boolean;
  valueBesideVariant: boolean;
  /** False if a later step of building the record reads the value. */
  mayDeferValue: boolean;
  maxValueLength: number;
  /** The bound on text that a callback returns, which may hold the value. */
  maxCallbackText: number;
  recordsExceptions: boolean;
  attributeMapper: AttributeMapper | undefined;
  eventMutator: EventMutator | undefined;
}

export function resolvePolicy(options: OpenTelemetryHookOptions, guard: Guard): Policy {
  const { semconv = DEFAULT_SEMCONV, maxValueLength = 1024 } = options;
  const convention = conventionOf(semconv);
  const translates = semconv !== DEFAULT_SEMCONV;
  return {
    guard,
    privacy: new Privacy(options, guard, convention.renames),
    convention,
    translates,
    isPlain: !(
      translates ||
      options.redactValues ||
      options.attributeMapper ||
      options.excludeAttributes ||
      options.eventMutator
    ),
    valueBesideVariant: convention.valueIn === 'attribute' && options.captureValue !== 'when-no-variant',
    mayDeferValue: convention.valueIn !== 'variant' && !options.eventMutator,
    maxValueLength,
    maxCallbackText: Math.max(maxValueLength, MAX_TEXT_LENGTH),
    recordsExceptions: !options.excludeExceptions,
    attributeMapper: options.attributeMapper,
    eventMutator: options.eventMutator,
  };
}
