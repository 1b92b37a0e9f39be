import type { HookContext } from '@openfeature/core';
import type { Attributes } from '@opentelemetry/api';
import { emittedName } from '../record/conventions.js';
import type { Evaluation } from '../record/evaluation.js';
import { ERROR_TYPE, KEY, PROVIDER, REASON, VALUE, VARIANT } from '../record/names.js';
import type { Policy } from '../record/policy.js';
import { MAX_TEXT_LENGTH, toText } from '../record/text.js';
import { type Primitive, toValue } from '../record/values.js';
import type { FlagLimits, LabelLimits } from './cardinality.js';
import type { Instruments } from './instruments.js';

/** The labels of one evaluation: for the request counter, for the success or error counter, and for the histogram. */
interface FinishedLabels {
  request: Attributes;
  outcome: Attributes;
  duration: Attributes;
}

/** Picks metric labels from the finished record, within the limits on cardinality. */
export class Labels {
  // The names that the convention gives the labels; `undefined` for one that it lacks or that is excluded.
  private readonly key: string | undefined;
  private readonly provider: string | undefined;
  private readonly variant: string | undefined;
  private readonly reason: string | undefined;
  private readonly errorType: string | undefined;

  /** Without `extras`, all that the mapper returns is an extra label. */
  constructor(
    private readonly policy: Policy,
    private readonly extras: readonly string[] | undefined,
  ) {
    [this.key, this.provider, this.variant, this.reason, this.errorType] = [
      KEY,
      PROVIDER,
      VARIANT,
      REASON,
      ERROR_TYPE,
    ].map((name) => (policy.privacy.excludes(name) ? undefined : emittedName(policy.convention, name)));
  }

  /** For an evaluation under way. A mutator may remove either label and has yet to run, so with one there are none. */
  started({ keys, shared }: Instruments, { flagKey, providerMetadata }: HookContext): Attributes {
    if (this.policy.eventMutator) return {};
    const flag = keys.admit(this.key && (toText(flagKey) ?? ''), false);
    return this.identify(flag, limited(shared, this.provider, toText(providerMetadata.name)));
  }

  finished({ keys, shared }: Instruments, evaluation: Evaluation): FinishedLabels {
    const { attributes } = evaluation.record;
    const flag = keys.admit(pick(attributes, this.key), !evaluation.failed);
    const provider = limited(shared, this.provider, pick(attributes, this.provider));
    const outcome = this.identify(flag, provider);
    const duration: Attributes = {};
    put(duration, this.provider, provider);

    if (evaluation.failed) {
      const errorType = pick(attributes, this.errorType);
      put(outcome, this.errorType, limited(flag, this.errorType, errorType));
      put(duration, this.errorType, limited(shared, this.errorType, errorType));
    } else {
      put(outcome, this.variant, limited(flag, this.variant, this.variantOf(evaluation)));
      put(outcome, this.reason, limited(flag, this.reason, pick(attributes, this.reason)));
    }
    for (const extra of this.extras ?? evaluation.mappedNames ?? []) {
      const name = emittedName(this.policy.convention, extra);
      if (name !== undefined && this.isExtra(name, outcome))
        put(outcome, name, limited(flag, name, pick(attributes, name)));
    }
    return { request: this.identify(flag, provider), outcome, duration };
  }

  private identify({ key }: FlagLimits, provider: Primitive | undefined): Attributes {
    const labels: Attributes = {};
    put(labels, this.key, key);
    put(labels, this.provider, provider);
    return labels;
  }

  /** With no variant, a boolean stands in. No other value does, not even where an old convention calls it the variant. */
  private variantOf({ record, outcome, details }: Evaluation): Primitive | undefined {
    const variant = pick(record.attributes, this.variant);
    if (outcome.variant !== undefined) return variant;
    if (this.policy.convention.valueIn === 'variant') {
      return typeof details.value === 'boolean' && variant === String(details.value) ? variant : undefined;
    }
    const value = record.attributes[VALUE];
    return variant ?? (typeof value === 'boolean' ? String(value) : undefined);
  }

  private isExtra(name: string, labels: Attributes): boolean {
    return name !== VALUE && name !== this.variant && !Object.hasOwn(labels, name);
  }
}

function pick(attributes: Attributes, name: string | undefined): Primitive | undefined {
  const value = name === undefined ? undefined : attributes[name];
  return value === undefined || typeof value === 'string' ? value : toValue(value, MAX_TEXT_LENGTH);
}

function limited(limits: LabelLimits, name: string | undefined, value: Primitive | undefined): Primitive | undefined {
  return name === undefined || value === undefined ? undefined : limits.admit(name, value);
}

function put(labels: Attributes, name: string | undefined, value: Primitive | undefined): void {
  if (name !== undefined && value !== undefined) labels[name] = value;
}
