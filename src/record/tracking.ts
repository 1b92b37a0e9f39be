import type { EvaluationContext, TrackingEventDetails } from '@openfeature/core';
import type { FaultLogger } from '../guard.js';
import type { TelemetryRecord } from '../options.js';
import { CONTEXT_ID, TRACKING_NAME, TRACKING_VALUE } from './names.js';
import type { Privacy } from './privacy.js';
import { MAX_TEXT_LENGTH, toText, wholeText } from './text.js';
import { toAttributes } from './values.js';

/** The arguments of a provider's `track`. */
export type Tracked = [name: string, context?: EvaluationContext, details?: TrackingEventDetails];

/** The record of a conversion. Its other details are free-form and often personal, so they stay out. */
export function buildTracking(
  privacy: Privacy,
  logger: FaultLogger,
  [name, context, details]: Tracked,
): TelemetryRecord {
  const attributes = {
    [TRACKING_NAME]: toText(name),
    [TRACKING_VALUE]: Number.isFinite(details?.value) ? details?.value : undefined,
    [CONTEXT_ID]: privacy.contextId(wholeText(context?.targetingKey), logger),
  };
  return { name: 'feature_flag.tracking', attributes: privacy.allowed(toAttributes(attributes, MAX_TEXT_LENGTH)) };
}
