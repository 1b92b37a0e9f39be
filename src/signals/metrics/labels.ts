// Labels come from the finished record, so the privacy options and the mutator apply to them.
import type { Attributes } from '@opentelemetry/api';
import { type LabelLimits, toLabel } from '../../limits/label-limits.js';
import { ERROR_TYPE, KEY, PROVIDER, REASON, VALUE, VARIANT } from '../../names.js';
import { emittedName } from '../../record/conventions.js';
import type { Evaluation } from '../../record/evaluation.js';
import type { Gate } from '../../record/gate.js';
import type { Label } from '../../support/attributes.js';
import type { SeriesLabels } from '../../support/series-cache.js';

/** The name of each standard label under a hook's options. There is none for a label that they remove. */
export type LabelNames = Record<'key' | 'provider' | 'variant' | 'reason' | 'errorType', string | undefined>;

export function labelNames(gate: Gate): LabelNames {
  return {
    key: gate.nameOf(KEY),
    provider: gate.nameOf(PROVIDER),
    variant: gate.nameOf(VARIANT),
    reason: gate.nameOf(REASON),
    errorType: gate.nameOf(ERROR_TYPE),
  };
}

/** The labels that every counter has. The key has been through its limit. */
export function flagLabels(limits: LabelLimits, names: LabelNames, { key, provider }: SeriesLabels): Attributes {
  const providerLabel = limits.admit([[names.provider, provider]]);
  return names.key && key ? { [names.key]: key, ...providerLabel } : providerLabel;
}

/** With no variant, a boolean stands in. No other value does, not even where an old convention calls it the variant. */
export function variantLabel({ record, details }: Evaluation, gate: Gate, name: string | undefined): Label {
  if (name === undefined) return undefined;
  const variant = toLabel(record.labels[name]);
  if (record.hasVariant) return variant;
  if (gate.convention.valueIn === 'variant') {
    return typeof details.value === 'boolean' && variant === String(details.value) ? variant : undefined;
  }
  const value = record.labels[VALUE];
  return variant ?? (typeof value === 'boolean' ? String(value) : undefined);
}

/** The emitted names of those attributes that may be extra labels. */
export function extraNames(attributes: readonly string[], gate: Gate): string[] {
  const taken = [VALUE, gate.nameOf(KEY), gate.nameOf(PROVIDER), gate.nameOf(VARIANT)];
  return attributes.flatMap((name) => emittedName(gate.convention, name) ?? []).filter((name) => !taken.includes(name));
}
