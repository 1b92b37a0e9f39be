import type { EvaluationContext, TrackingEventDetails } from '@openfeature/core';
import type { Attributes } from '@opentelemetry/api';
import { CONVERSION, TRACKING_NAME, TRACKING_VALUE } from '../names.js';
import type { Draft } from '../record/gate.js';
import { put } from '../support/attributes.js';
import { toText, wholeText } from '../support/text.js';

/** The arguments of a provider's `track`. */
export type Tracked = [name: string, context?: EvaluationContext, details?: TrackingEventDetails];

/** A conversion's other details are free-form and often personal, so they stay out. */
export function draftConversion([name, context, details]: Tracked): Draft {
  const attributes: Attributes = {};
  put(attributes, TRACKING_NAME, toText(name));
  put(attributes, TRACKING_VALUE, Number.isFinite(details?.value) ? details?.value : undefined);
  return { name: CONVERSION, attributes, contextId: wholeText(context?.targetingKey) };
}
