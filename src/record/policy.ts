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
  valueBesideVariant: boolean;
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
  return {
    guard,
    privacy: new Privacy(options, guard, convention.renames),
    convention,
    translates: semconv !== DEFAULT_SEMCONV,
    valueBesideVariant: convention.valueIn === 'attribute' && options.captureValue !== 'when-no-variant',
    maxValueLength,
    maxCallbackText: Math.max(maxValueLength, MAX_TEXT_LENGTH),
    recordsExceptions: !options.excludeExceptions,
    attributeMapper: options.attributeMapper,
    eventMutator: options.eventMutator,
  };
}
