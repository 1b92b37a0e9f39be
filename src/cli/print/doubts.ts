// For each reason that there is no verdict: what it means, and what to do.
import type { Question } from '../types.js';
import type { Undecided } from '../verdict/verdict.js';
import { plural } from './text.js';

export const NO_METRICS =
  'There are no flag metrics in this window. Check --url and --match, and that the service has a TelemetryHook and exports cumulative metrics.';

const HARMS = { errors: 'fail more often', hangs: 'hang more often', time: 'be slower' };

export function describeDoubt(
  doubt: Undecided['doubt'],
  { flag, variant, baseline = 'another variant' }: Question,
): string {
  switch (doubt.reason) {
    case 'no-metrics':
      return NO_METRICS;
    case 'no-flag':
      return `No flag ${doubt.name} has been evaluated. Check its key, and --match. The nearest: ${doubt.near.join(', ')}.`;
    case 'no-variant':
      return `Nobody has been given a variant ${doubt.name}. Check its name, or raise its share. The nearest: ${doubt.near.join(', ') || 'none'}.`;
    case 'not-found':
      return `The code asks for ${flag}, but the provider does not have that flag. Create it, or correct its key.`;
    case 'unnamed-variants':
      return `${flag} is measured with no variant. If its provider names none, set the hook's option valueAsVariant.`;
    case 'not-measured':
      return `${flag} is evaluated, but on no request. Set the hook's option requests, list the flag if that has flags, and check that requests have spans.`;
    case 'too-early':
      return 'It is too early: no whole minute of data has arrived. A verdict needs a few more minutes.';
    case 'stopped':
      return `No request with ${flag} has been counted in the last minutes. Check that the service has traffic and still exports its metrics.`;
    case 'not-served':
      return `No request has had ${variant} in the last minutes. Raise its share, and ask again.`;
    case 'no-baseline':
      return `There is no baseline: no request has had ${baseline} in the last minutes. Keep some users on it, or name an earlier time with --until.`;
    case 'too-little': {
      const why = doubt.isNewShare
        ? `There is too little data since the share of ${variant} last changed.`
        : 'There is too little data so far.';
      const advice =
        doubt.minutesMore > 45
          ? 'Read longer with --since or --wait, even out the split, or tolerate more.'
          : 'Ask again then, or use --wait.';
      return `${why} At this rate it needs about ${plural(doubt.minutesMore, 'more minute')}. ${advice}`;
    }
    case 'leaning':
      return `${variant} seems to ${HARMS[doubt.kind]}${doubt.route ? ` on ${doubt.route}` : ''}, but that is not yet sure. Do not raise it, and ask again in a few minutes.`;
    case 'unmatched-route':
      return `Only ${variant} has requests on ${doubt.route || 'no route'}, and they fail more or take longer than those of ${baseline} elsewhere. Judge them yourself, or leave them out with --match.`;
    case 'unattributed':
      return `The counts cannot be trusted: failed or slow requests are under _MIXED, _ERROR or _OTHER, or have lost their route, and may be those of ${variant}. Look at them by label, and at the service's warnings.`;
    case 'no-times':
      return 'The counts cannot be trusted: the request histogram has no _sum or no _bucket series. Stop dropping them.';
    case 'overflow':
      return 'The counts cannot be trusted: the request histogram has overflowed. List fewer flags in the option requests, or raise aggregationCardinalityLimit with a View.';
    case 'resets':
      return 'The counts cannot be trusted: they keep falling. Export cumulative metrics, and give each replica its own service.instance.id.';
  }
}
