import type { Attributes } from '@opentelemetry/api';
import { toText } from '../record/text.js';
import type { Primitive } from '../record/values.js';

export type Label = Primitive | undefined;

const OTHER = '_OTHER';
const MAX_VALUES = 100;
/** Some providers resolve any key. With the unresolved keys, this stays under the 2,000 series that the SDK keeps. */
const MAX_RESOLVED_KEYS = 1800;

/** Lets the first 100 values of each label through, and folds the rest into `_OTHER`. */
export class LabelLimits {
  private readonly valuesByLabel = new Map<string, Set<Primitive>>();

  /** Gives `undefined` for a label past the 100th, since a mapper can make up names too. */
  admit(label: string, value: Primitive): Primitive | undefined {
    let values = this.valuesByLabel.get(label);
    if (!values) {
      if (this.valuesByLabel.size >= MAX_VALUES) return undefined;
      this.valuesByLabel.set(label, (values = new Set()));
    }
    if (values.has(value)) return value;
    if (values.size >= MAX_VALUES) return OTHER;
    values.add(value);
    return value;
  }

  /** The named attributes as labels. */
  pick(attributes: Attributes, names: string[] = Object.keys(attributes)): Attributes {
    return labelSet(
      names.map((name) => [name, toText(attributes[name])]),
      this,
    );
  }
}

/** The labels that have a name and a value, within `limits` if given. */
export function labelSet(pairs: [name: string | undefined, value: Label][], limits?: LabelLimits): Attributes {
  const labels: Attributes = {};
  for (const [name, value] of pairs) {
    if (name === undefined || value === undefined) continue;
    const admitted = limits ? limits.admit(name, value) : value;
    if (admitted !== undefined) labels[name] = admitted;
  }
  return labels;
}

/** A value of the key label, with the limits on the other labels of its series. */
export class FlagLimits extends LabelLimits {
  resolved = false;

  constructor(readonly key: Primitive | undefined) {
    super();
  }
}

/** Keys can come from request input, so those that have never resolved get few labels, and none of the real flags'. */
export class KeyLimits {
  private readonly flags = new Map<Primitive, FlagLimits>();
  private readonly other = new FlagLimits(OTHER);
  private readonly keyless = new FlagLimits(undefined);
  private resolvedCount = 0;

  admit(key: Primitive | undefined, resolved: boolean): FlagLimits {
    if (key === undefined) return this.keyless;
    const promote = resolved && this.resolvedCount < MAX_RESOLVED_KEYS;
    let flag = this.flags.get(key);
    if (!flag) {
      if (!promote && this.flags.size - this.resolvedCount >= MAX_VALUES) return this.other;
      this.flags.set(key, (flag = new FlagLimits(key)));
    }
    if (promote && !flag.resolved) {
      flag.resolved = true;
      this.resolvedCount++;
    }
    return flag;
  }
}
