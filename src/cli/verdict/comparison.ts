// Step 1, compare: what side-by-side.ts and switch.ts each make of the traffic.
import type { Criteria, Traffic } from '../types.js';
import type { Measure } from './measures.js';
import type { Slice } from './slices.js';
import type { Stratum } from './strata.js';

export interface Comparison extends Omit<Criteria, 'unit'> {
  traffic: Traffic;
  /** The services in which cohorts show how much the users of both sides differ. */
  byUser: string[];
  /** For a comparison in time: the last minute in which the baseline was served. */
  switchMinute?: number;
  strataOf(measure: Measure): Stratum[];
  noiseOf(measure: Measure, slice: Slice): Noise;
}

/** How much a difference varies with no harm at all, because users differ, or because the service varies in time. */
export interface Noise {
  /** `Infinity` if there are too few users to tell. */
  standardError: number;
  /** How far this kind of noise may have pushed the difference upward. */
  bias: number;
  /** How much of the difference a few users make. */
  ofFewUsers: number;
}

export const NO_NOISE: Noise = { standardError: 0, bias: 0, ofFewUsers: 0 };
