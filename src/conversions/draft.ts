import type { EvaluationContext, TrackingEventDetails } from '@openfeature/core';
import { CONVERSION, TRACKING_NAME, TRACKING_VALUE } from '../names.js';
import type { Draft } from '../record/gate.js';
import { toAttributes } from '../support/attributes.js';
import { MAX_TEXT_LENGTH, toText, wholeText } from '../support/text.js';

/** The arguments of a provider's `track`. */
export type Tracked = [name: string, context?: EvaluationContext, details?: TrackingEventDetails];

/** A conversion's other details are free-form and often personal, so they stay out. */
export function draftConversion([name, context, details]: Tracked): Draft {
  const value = Number.isFinite(details?.value) ? details?.value : undefined;
  const attributes = toAttributes({ [TRACKING_NAME]: toText(name), [TRACKING_VALUE]: value }, MAX_TEXT_LENGTH);
  return { name: CONVERSION, attributes, contextId: wholeText(context?.targetingKey) };
}
