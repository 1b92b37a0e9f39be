// For each reason that there is no verdict: what to do, and why.
import { BEFORE_MINUTES } from '../verdict/constants.js';
import { type Estimate, mayBeHarmless } from '../verdict/estimate.js';
import type { Result, Undecided } from '../verdict/verdict.js';
import { describeHarm, describeLimits, wordsOf } from './findings.js';
import { clock } from './text.js';

export type Advice = 'go-on' | 'wait' | 'hold' | 'roll-back';

export interface Explanation {
  advice: Advice;
  text: string;
  /** It names options of the command, and so is not for the page. */
  hint?: string;
}

const NEWEST = 'The newest 30 seconds are left out, so a service that has just started needs a minute or two more.';
const WHERE = 'Check --url and --match.';
export const NO_METRICS = `There are no flag metrics in this window. The service needs a TelemetryHook, and cumulative metrics. ${NEWEST}`;
export const NO_REQUEST_METRICS = `No flag is measured on requests in this window. The service's TelemetryHook needs the option requests. ${NEWEST}`;
const UNTRUSTED = 'The counts cannot be trusted:';

const hold = (text: string, hint?: string): Explanation => ({ advice: 'hold', text, hint });
const wait = (text: string): Explanation => ({ advice: 'wait', text, hint: 'Ask again later, or use --wait.' });

/** @param endOf gives the time at which a minute ended */
export function explainDoubt(doubt: Undecided, result: Result, endOf: (minute: number) => string): Explanation {
  const { flag, variant, baseline = 'another variant' } = result.question;
  const seems = ({ measure, slice }: Estimate): string =>
    `${variant} seems to ${wordsOf(measure).verb}${slice.route ? ` on ${slice.route}` : ''}`;
  switch (doubt.reason) {
    case 'no-proof':
      return { advice: 'go-on', text: describeLimits(result) };
    case 'unchanged': {
      const why =
        doubt.excuse === 'users'
          ? 'Its users were like that before they got it.'
          : 'Neither that gap nor its share has grown in the last day, so it may be down to who has it.';
      return { advice: 'go-on', text: `${describeHarm(doubt.estimate, result)} ${why}` };
    }
    case 'too-early':
      return wait('No whole minute of data has arrived yet.');
    case 'too-little':
      return wait(
        `There is too little data ${doubt.isNewShare ? `since the share of ${variant} last changed` : 'so far'}.`,
      );
    case 'leaning': {
      const { estimate } = doubt;
      const { cause, option } = wordsOf(estimate.measure);
      if (estimate.low + estimate.bias > 0 && mayBeHarmless(estimate) && result.switchMinute === undefined)
        return hold(
          `${seems(estimate)}, but that may have a harmless cause, such as ${cause}. Waiting may not help.`,
          `If it is harmless, pass ${option}.`,
        );
      return result.switchMinute === undefined
        ? hold(
            `${seems(estimate)}, but it is not yet sure that this is real and will last. Look again in a few minutes.`,
          )
        : hold(
            `${seems(estimate)}, but that cannot yet be put down to the switch. To be sure, put some users back on ${baseline}.`,
          );
    }
    case 'users-differ':
      return hold(
        `${seems(doubt.estimate)}, but that may be down to who has it. Waiting will not help, unless new users come. An even split would.`,
        'If the flag splits by request, pass --unit request.',
      );
    case 'few-users':
      return hold(
        `${seems(doubt.estimate)}, but a few users have all of that harm. Find them in your traces, and see whether they had it before.`,
      );
    case 'overlaps':
      return hold(
        `${variant} looks worse, but it shares users with ${doubt.flag}, whose harm explains that. Roll that flag back first.`,
      );
    case 'rolled-back': {
      const when = `${variant} was rolled back at about ${clock(endOf(doubt.minute))}.`;
      if (!doubt.estimate) return hold(`${when} It had not been found worse.`);
      const state = {
        true: 'The service has recovered.',
        false: 'The service has not recovered.',
        undefined: 'It is too early to tell whether the service has recovered.',
      };
      return hold(
        `${when} ${state[`${doubt.hasRecovered}`]} Until then it was worse: ${describeHarm(doubt.estimate, result)}`,
      );
    }
    case 'all-failing':
      return hold(`Most requests fail under both ${variant} and ${baseline}, so neither can be cleared.`);
    case 'unmatched-route':
      return hold(
        `Only ${variant} has requests on ${doubt.estimate.slice.route || 'no route'}, and they fail more or take longer than those of ${baseline} elsewhere. Judge them yourself.`,
        'Or leave them out with --match.',
      );
    case 'stopped':
      return hold(
        `No request with ${flag} has been counted in the last minutes. Check that the service has traffic and still exports its metrics.`,
      );
    case 'not-served':
      return hold(`No request has had ${variant} in the last minutes. Raise its share, and ask again.`);
    case 'no-baseline':
      return hold(
        `There is no baseline: no request has had ${baseline} in the last minutes. Keep some users on it.`,
        'Or name an earlier time with --until.',
      );
    case 'no-history':
      return hold(
        `Everyone has ${variant} now, and there is too little data from before the switch to compare with: that takes ${BEFORE_MINUTES.least} minutes. Put some users back on ${baseline}.`,
      );
    case 'no-metrics':
      return hold(NO_METRICS, WHERE);
    case 'no-flag':
      return hold(
        `No flag ${doubt.name} has been evaluated. The nearest: ${doubt.near.filter(Boolean).join(', ') || 'none'}.`,
        WHERE,
      );
    case 'no-variant':
      return hold(
        `Nobody has been given a variant ${doubt.name}. Check its name, or raise its share. The nearest: ${doubt.near.join(', ') || 'none'}.`,
      );
    case 'not-found':
      return hold(
        `The code asks for ${flag}, but the provider does not have that flag. Create it, or correct its key.`,
      );
    case 'unnamed-variants':
      return hold(
        `${flag} is measured with no variant. Its provider names none, and the hook's options hide its values, or the hook is older than 0.7.0.`,
      );
    case 'not-measured':
      return hold(
        `${flag} is evaluated, but on no request. Set the hook's option requests, list the flag if that has flags, and check that requests have spans.`,
      );
    case 'unreadable':
      return hold(`Its counts cannot be read: ${doubt.words}`);
    case 'hidden':
      return hold(
        `The matcher ${doubt.matcher} hides some of the failed, slow or unattributed requests, so nothing can be cleared. Leave it out.`,
      );
    case 'environments':
      return hold(
        `${UNTRUSTED} this service runs in several environments, which only target_info tells apart. Make deployment.environment.name a label, as with promote_resource_attributes.`,
        'Or pick instances with --match.',
      );
    case 'unattributed':
      return hold(
        `${UNTRUSTED} failed or slow requests are under _MIXED, _ERROR or _OTHER, or have lost their route, and may be those of ${variant}. Look at them by label, and at the service's warnings.`,
      );
    case 'no-times':
      return hold(`${UNTRUSTED} the request histogram has no _sum or no _bucket series. Stop dropping them.`);
    case 'overflow':
      return hold(
        `${UNTRUSTED} the request histogram has overflowed. List fewer flags in the option requests, or raise aggregationCardinalityLimit with a View.`,
      );
    case 'resets':
      return hold(
        `${UNTRUSTED} they keep falling. Export cumulative metrics, and give each replica its own service.instance.id.`,
      );
  }
}
