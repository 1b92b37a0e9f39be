import type { HookContext } from '@openfeature/core';
import { emittedName } from '../record/conventions.js';
import type { Evaluation } from '../record/evaluation.js';
import { ERROR_TYPE, KEY, PROVIDER, REASON, VALUE, VARIANT } from '../record/names.js';
import type { Policy } from '../record/policy.js';
import { MAX_TEXT_LENGTH, toText } from '../record/text.js';
import { toValue } from '../record/values.js';
import type { Label } from './cardinality.js';

/** The label values of one evaluation, before the limits on cardinality. */
export interface LabelValues {
  key?: Label;
  provider?: Label;
  variant?: Label;
  reason?: Label;
  errorType?: Label;
  extras?: [name: string, value: Label][];
}

/** Picks metric labels from the finished record. */
export class Labels {
  /** The name that the convention gives each label; `undefined` for one that it lacks or that is excluded. */
  readonly names: Record<Exclude<keyof LabelValues, 'extras'>, string | undefined>;
  private readonly extraNames: string[] | undefined;

  /** Without `extras`, all that the mapper returns is an extra label. */
  constructor(
    private readonly policy: Policy,
    extras: readonly string[] | undefined,
  ) {
    const nameOf = (name: string) => (policy.privacy.excludes(name) ? undefined : emittedName(policy.convention, name));
    this.names = {
      key: nameOf(KEY),
      provider: nameOf(PROVIDER),
      variant: nameOf(VARIANT),
      reason: nameOf(REASON),
      errorType: nameOf(ERROR_TYPE),
    };
    this.extraNames = extras && this.extraNamesOf(extras);
  }

  /** For an evaluation under way. A mutator may remove either label and has yet to run, so with one there are none. */
  started({ flagKey, providerMetadata }: HookContext): LabelValues {
    if (this.policy.eventMutator) return {};
    const { key, provider } = this.names;
    return { key: key && (toText(flagKey) ?? ''), provider: provider && toText(providerMetadata.name) };
  }

  finished(evaluation: Evaluation): LabelValues {
    const { briefAttributes: attributes, failed } = evaluation;
    const { key, provider, reason, errorType } = this.names;
    return {
      key: key && toLabel(attributes[key]),
      provider: provider && toLabel(attributes[provider]),
      variant: failed ? undefined : this.variantOf(evaluation),
      reason: failed ? undefined : reason && toLabel(attributes[reason]),
      errorType: failed ? errorType && toLabel(attributes[errorType]) : undefined,
      extras: this.extrasOf(evaluation),
    };
  }

  /** With no variant, a boolean stands in. No other value does, not even where an old convention calls it the variant. */
  private variantOf({ briefAttributes: attributes, outcome, details }: Evaluation): Label {
    if (this.names.variant === undefined) return undefined;
    const variant = toLabel(attributes[this.names.variant]);
    if (outcome.variant !== undefined) return variant;
    if (this.policy.convention.valueIn === 'variant') {
      return typeof details.value === 'boolean' && variant === String(details.value) ? variant : undefined;
    }
    const value = attributes[VALUE];
    return variant ?? (typeof value === 'boolean' ? String(value) : undefined);
  }

  private extrasOf(evaluation: Evaluation): LabelValues['extras'] {
    const mapped = this.extraNames ? undefined : evaluation.mappedNames;
    const names = mapped ? this.extraNamesOf(mapped) : this.extraNames;
    return names?.length ? names.map((name) => [name, toLabel(evaluation.briefAttributes[name])]) : undefined;
  }

  /** The emitted names of those attributes that may be extra labels. */
  private extraNamesOf(attributes: readonly string[]): string[] {
    const { key, provider, variant } = this.names;
    return attributes.flatMap((attribute) => {
      const name = emittedName(this.policy.convention, attribute);
      const taken = name === undefined || name === VALUE || name === key || name === provider || name === variant;
      return taken ? [] : name;
    });
  }
}

function toLabel(value: unknown): Label {
  return value === undefined || typeof value === 'string' ? value : toValue(value, MAX_TEXT_LENGTH);
}
