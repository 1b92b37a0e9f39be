// Why the variant or the baseline has no requests. This is also how a user finds out why they see nothing.
import didYouMean, { ReturnTypeEnums } from 'didyoumean2';
import { uniq } from 'es-toolkit';
import { type FlagUse, isVariant, type Question, type Traffic } from '../types.js';
import type { Finding } from '../verdict/findings.js';

const MAX_NEAR = 5;

/** @param served the variants that have requests in the window */
export function diagnose(
  { flag, variant, baseline }: Question,
  traffic: Traffic,
  served: string[],
  flags: FlagUse[],
): Finding {
  // Azure Monitor gives every label in lower case.
  const use = flags.find(({ key }) => key === flag || (served.length > 0 && key === flag.toLowerCase()));
  if (!use && served.length === 0) {
    if (flags.length === 0) return { reason: 'no-metrics' };
    const keys = flags.map(({ key }) => key);
    return { reason: 'no-flag', name: flag, near: nearest(flag, keys) };
  }
  const labels = uniq([...served, ...Object.keys(use?.variants ?? {})]);
  const variants = labels.filter(isVariant);
  if (variants.length === 0 && labels.includes('')) return { reason: 'unnamed-variants' };
  if (variants.length === 0 && use?.notFound) return { reason: 'not-found' };
  if (use?.isMeasured === false && served.length === 0) return { reason: 'not-measured' };
  if (traffic.last < traffic.first) return { reason: 'too-early' };

  const unknown = [variant, baseline].find((name) => name !== undefined && !variants.includes(name));
  if (unknown !== undefined) return { reason: 'no-variant', name: unknown, near: nearest(unknown, variants) };
  if (served.length === 0) return { reason: 'stopped' };
  return { reason: served.includes(variant) ? 'no-baseline' : 'not-served' };
}

function nearest(wanted: string, names: string[]): string[] {
  return didYouMean(wanted, names, { returnType: ReturnTypeEnums.ALL_SORTED_MATCHES, threshold: 0 }).slice(0, MAX_NEAR);
}
