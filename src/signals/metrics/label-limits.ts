import type { Attributes } from '@opentelemetry/api';
import { OTHER } from '../../names.js';
import type { Primitive } from '../../support/attributes.js';

export type Label = Primitive | undefined;
export type Labels = [name: string | undefined, value: Label][];

const MAX_VALUES = 100;

/** Lets the first 100 values of each label through, and folds the rest into `_OTHER`. */
export class LabelLimits {
  private readonly scopes = new Map<unknown, Map<string, Set<Primitive>>>();

  /** The labels that have a name and a value. Each scope, such as a flag, has 100 values of its own. */
  admit(labels: Labels, scope?: unknown): Attributes {
    const valuesByName = this.scopes.get(scope) ?? new Map<string, Set<Primitive>>();
    this.scopes.set(scope, valuesByName);
    const admitted: Attributes = {};
    for (const [name, value] of labels) {
      if (name === undefined || value === undefined) continue;
      // A mapper can make up names too.
      if (!valuesByName.has(name) && valuesByName.size < MAX_VALUES) valuesByName.set(name, new Set());
      const values = valuesByName.get(name);
      if (!values) continue;
      if (values.size < MAX_VALUES) values.add(value);
      admitted[name] = values.has(value) ? value : OTHER;
    }
    return admitted;
  }
}
