// For each reason that there is no verdict: what it means, and what to do.
import { type Estimate, mayBeHarmless } from '../verdict/estimate.js';
import { BEFORE_MINUTES } from '../verdict/constants.js';
import type { Result, Undecided } from '../verdict/verdict.js';
import { amountOf, describeLimits, wordsOf } from './findings.js';

const NEWEST = 'The newest 30 seconds are left out, so a service that has just started needs a minute or two more.';
export const NO_METRICS = `There are no flag metrics in this window. Check --url and --match, and that the service has a TelemetryHook and exports cumulative metrics. ${NEWEST}`;
export const NO_REQUEST_METRICS = `No flag is measured on requests in this window. Check --url and --match, and that the service's TelemetryHook has the option requests. ${NEWEST}`;

export function describeDoubt(doubt: Undecided, result: Result): string {
  const { flag, variant, baseline = 'another variant' } = result.question;
  const seems = (estimate: Estimate): string =>
    `${variant} seems to ${wordsOf(estimate.measure).verb}${estimate.slice.route ? ` on ${estimate.slice.route}` : ''}`;
  switch (doubt.reason) {
    case 'no-metrics':
      return NO_METRICS;
    case 'no-flag':
      return `No flag ${doubt.name} has been evaluated. Check its key, and --match. The nearest: ${doubt.near.filter(Boolean).join(', ') || 'none'}.`;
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
    case 'no-history':
      return `Everyone has ${variant} now, and there is too little data from before the switch to compare with: that takes ${BEFORE_MINUTES.least} minutes. Put some users back on ${baseline}.`;
    case 'rolled-back':
      return `${variant} has been rolled back: it is no longer served.`;
    case 'overlaps':
      return `${variant} looks worse, but it shares users with ${doubt.flag}, whose harm explains that. Once ${doubt.flag} is rolled back, ask check with --wait.`;
    case 'too-little': {
      const why = doubt.isNewShare
        ? `There is too little data since the share of ${variant} last changed.`
        : 'There is too little data so far.';
      return `${why} Ask again later, or use --wait.`;
    }
    case 'no-proof':
      return describeLimits(result);
    case 'leaning':
      return result.switchMinute === undefined
        ? `${seems(doubt.estimate)}, but ${describeLeaning(doubt.estimate)}`
        : `${seems(doubt.estimate)}, but that cannot yet be put down to the switch. To be sure, put some users back on ${baseline}.`;
    case 'users-differ':
      return `${seems(doubt.estimate)}, but that may be down to who has it. ${describeNoise(doubt.estimate, result)}`;
    case 'few-users':
      return `${seems(doubt.estimate)}, but a few users have all of that harm. Find them in your traces, and see whether they had it before. ${describeNoise(doubt.estimate, result)}`;
    case 'all-failing':
      return `Most requests fail under both ${variant} and ${baseline}, so neither can be cleared.`;
    case 'hidden':
      return `The matcher ${doubt.matcher} hides some of the failed, slow or unattributed requests, so nothing can be cleared. Leave it out.`;
    case 'environments':
      return 'The counts cannot be trusted: this service runs in several environments, which only target_info tells apart. Make deployment.environment.name a label, as with promote_resource_attributes, or pick instances with --match.';
    case 'unmatched-route':
      return `Only ${variant} has requests on ${doubt.estimate.slice.route || 'no route'}, and they fail more or take longer than those of ${baseline} elsewhere. Judge them yourself, or leave them out with --match.`;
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

function describeLeaning(estimate: Estimate): string {
  const { cause, option } = wordsOf(estimate.measure);
  const isBeyondChance = estimate.low + estimate.bias > 0;
  return isBeyondChance && mayBeHarmless(estimate)
    ? `that may have a harmless cause, such as ${cause}. Waiting may not help. If it is harmless, pass ${option}.`
    : 'that is not yet sure. Do not raise it, and ask again in a few minutes.';
}

/** Why more requests will not make it sure, and what would. */
function describeNoise(estimate: Estimate, { question, switchMinute }: Result): string {
  const { measure, added, high } = estimate;
  const reach = `it could tell a difference only of about ${amountOf(estimate, high - added)}`;
  const tolerance = `a wider ${measure.name === 'time' ? '--max-slowdown' : '--max-added-errors'}`;
  if (switchMinute !== undefined)
    return `The service varied so much before the switch that ${reach}. Waiting will not help, but ${tolerance} would help, or putting some users back on ${question.baseline}.`;
  const why =
    high === Infinity ? 'A side has too few users to tell any difference.' : `Users differ so much that ${reach}.`;
  return `${why} Waiting will not help, unless new users come. A larger share for the smaller side would help, or ${tolerance}, or a flag that splits by request, with --unit request.`;
}
