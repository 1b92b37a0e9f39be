// Serialising a flag's object is the dearest step of all, and metrics never show one. So it waits until a signal asks for
// the attributes.
import type { Attributes } from '@opentelemetry/api';
import type { TelemetryRecord } from '../options/types.js';
import type { Censor } from './privacy/error-text.js';

/** A record that may go out. */
export class GatedRecord implements TelemetryRecord {
  /** The attributes as they were before `eventMutator`, if there is one. */
  unmutated: Attributes | undefined;
  private whole: Attributes | undefined;

  constructor(
    public name: string,
    /** The attributes that can be labels: all but a value that is an object. */
    public labels: Attributes,
    /** Gives the attribute of such a value. */
    private readonly serialise: (() => Attributes) | undefined,
    /** Whether the flag has a variant, from its provider or by `valueAsVariant`. */
    readonly hasVariant: boolean,
    /** What `attributeMapper` returned. */
    readonly mapped: Attributes | undefined,
    /** `undefined` if no error text may go out. */
    public censor: Censor | undefined,
  ) {}

  get attributes(): Attributes {
    // Not a spread of both, which is so slow in V8 that it triples the cost of a small object.
    return (this.whole ??= this.serialise ? Object.assign(this.serialise(), this.labels) : this.labels);
  }

  replace({ name, attributes }: TelemetryRecord): void {
    this.unmutated = this.attributes;
    this.name = name;
    this.labels = this.whole = attributes;
  }
}
