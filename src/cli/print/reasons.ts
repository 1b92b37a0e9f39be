// The words of each reason.
import { BEFORE_MINUTES, MIN_MINUTES } from '../verdict/constants.js';
import type { Finding, Reason } from '../verdict/findings.js';
import type { Result } from '../verdict/verdict.js';
import { describeClearance, describeExamined, describeLimits } from './evidence.js';
import { describeGap, limitOf, whereOf, wordsOf } from './gaps.js';
import { count, percent, plural } from './text.js';

const NEWEST = 'The newest 30 seconds are left out, so a service that has just started needs a minute or two more.';
const WHERE = 'Check --url and --match.';
export const NO_METRICS = `There are no flag metrics in this window. The service needs a TelemetryHook, and cumulative metrics. ${NEWEST}`;
export const NO_REQUEST_METRICS = `No flag is measured on requests in this window. The service's TelemetryHook needs the option requests. ${NEWEST}`;
const UNTRUSTED = 'The counts cannot be trusted:';
const LATER = 'Ask again later, or use --wait.';

/** The second text names options of the command, and so is not for the page. */
export type Words = [text: string, hint?: string];

/** @param clockAt gives the time at which a minute ended */
export function wordsFor(result: Result, clockAt: (minute: number) => string): Words {
  const { question, traffic, findings, trials } = result;
  const { flag, variant, baseline = 'another variant' } = question;
  const [{ reason, gap, excuse, minute = 0, figure = 0, name, near = [], hasRecovered, service = '' }] = findings;
  const { verb = '', option = '' } = gap ? wordsOf(gap.measure) : {};
  const harm = (): string => (gap ? describeGap(gap, result) : '');
  const seems = `${variant} seems to ${verb}${gap ? whereOf(gap) : ''}`;
  const nearest = `The nearest: ${near.filter(Boolean).join(', ') || 'none'}.`;
  const step = (): string => `Since the share of ${variant} changed at about ${clockAt(minute)}`;

  const WORDS: Record<Reason, () => Words> = {
    worse: () => [harm(), gap?.measure.isAllowable ? `If that is meant, pass ${option}.` : undefined],
    fine: () => [`${describeClearance(result)} ${describeExamined(result)}`],
    'no-proof': () => [
      `No harm was found, but ${describeLimits(result)} ${describeExamined(result)}`,
      question.accepted?.includes(reason) ? undefined : 'To go on without a proof, pass --accept no-proof.',
    ],
    'too-early': () => ['No whole minute of data has arrived yet.', LATER],
    'too-little'() {
      const { window, presentAfter = 0 } = trials.get(service) ?? {};
      const rows = window?.ended.filter((row) => row.variant === variant && row.minute > presentAfter) ?? [];
      const requests = plural(
        rows.reduce((total, row) => total + row.requests, 0),
        'request',
      );
      const had = `In ${service}, ${variant} has had ${requests} in ${plural(traffic.last - presentAfter, 'whole minute')} at its present share.`;
      if (gap) return [`${had} That is too little to rule out ${limitOf(gap, gap.cap)}.`, LATER];
      return [`${had} An answer takes at least ${MIN_MINUTES} minutes with requests on both sides.`, LATER];
    },

    unchanged: () => [
      excuse === 'users'
        ? `${harm()} The flag's requests as a whole have not got worse, so its users were like that before they got it. ${describeExamined(result)}`
        : `${harm()} Neither that gap nor its share has grown in the last day, so it may be down to who has it.`,
      excuse === 'users' && !question.accepted?.includes(reason)
        ? 'If you chose those users, pass --accept unchanged.'
        : undefined,
    ],
    'new-flag': () => [
      `${harm()} The flag is new, and was split from its first minute, so nothing shows whether its users were like that before.`,
    ],
    'no-past': () => [
      `${harm()} There is no data from before the flag was split, so nothing shows whether its users were like that before.`,
    ],
    overlaps: () => [
      `${seems}, but ${name} does more of the same harm, and may share its users. Roll ${name} back first, and look again.`,
    ],
    'few-users': () => [
      `${harm()} That may be down to a few of its users, or to a short burst. Find those requests in your traces, and see whether ${variant} is the cause.`,
    ],
    'pile-up': () => [
      `Open requests pile up under ${variant}: about ${count(figure)} more have begun than have ended. A route may hang.`,
    ],
    trade: () => [
      `${harm()} But it also fails or rejects fewer requests, as a retry would. Decide whether that is worth it.`,
      `If it is, pass ${option}.`,
    ],
    'warming-up': () => [
      `${harm()} It may still be warming up. Look again when it has had this share for ten minutes.`,
    ],
    'users-differ': () => [
      `${seems}, but that may be down to who has it. Waiting will not help, unless new users come. An even split would.`,
      'If the flag splits by request, pass --unit request.',
    ],
    leaning: () => [
      trials.get(service)?.switched
        ? `${seems}, but that cannot be put down to the switch. To be sure, put some users back on ${baseline}.`
        : `${seems}, but it is not yet sure that this is real and will last. Look again in a few minutes.`,
    ],
    'most-users': () => [
      `${variant} seems to ${verb} for most of its users, though a few unusual ones hide that in the totals.`,
    ],
    'service-worse': () => [
      `${step()}, the flag's requests as a whole ${verb.replace(/^be\b/, 'are')}, by ${gap && limitOf(gap, gap.added).replace(/.* of over /, '')}. The variant may harm something that both sides share.`,
    ],
    'requests-lost': () => [
      `${step()}, ${percent(figure)} of the flag's requests are missing. The users of ${variant} may have left, or be unable to reach the service.`,
    ],
    restarts: () => [
      `${step()}, ${count(figure)} processes have started and ended again, which they did not do before. ${variant} may crash them.`,
    ],
    'rolled-back'() {
      const when = `${variant} was rolled back at about ${clockAt(minute)}.`;
      return [
        gap
          ? `${when} ${recoveryOf(hasRecovered)} Until then it was worse: ${harm()}`
          : `${when} It had not been found worse.`,
      ];
    },

    'all-failing': () => [`Most requests fail under ${variant}, so it cannot be cleared, however ${baseline} does.`],
    'unmatched-route': () => [
      `${variant} has requests on ${name || 'no route'} with none of ${baseline} beside them, and they do worse than is usual. Judge them yourself.`,
      'Or leave them out with --match.',
    ],
    stopped: () => [
      `No request with ${flag} has been counted in the last minutes. Check that the service has traffic and still exports its metrics.`,
    ],
    'not-served': () => [`No request has had ${variant} in the last minutes. Raise its share, and ask again.`],
    'no-baseline': () => [
      `There is no baseline: no request has had ${baseline} in the last minutes. Keep some users on it.`,
      'Or name an earlier time with --until.',
    ],
    'no-history': () => [
      `Everyone has ${variant} now, and there is too little data from before the switch to compare with: that takes ${BEFORE_MINUTES.least} minutes. Put some users back on ${baseline}.`,
    ],
    'no-amount': () => [
      near.includes(String(name))
        ? `The amount ${name} is counted, but not in the requests that have ${baseline} of ${flag}. Read the flag in the requests that track it.`
        : `No amount ${name} is counted. Check its name, and that requests.amounts lists it. Counted are: ${near.join(', ') || 'none'}.`,
    ],
    'no-metrics': () => [NO_METRICS, WHERE],
    'no-flag': () => [`No flag ${name} has been evaluated. ${nearest}`, WHERE],
    'no-variant': () => [`Nobody has been given a variant ${name}. Check its name, or raise its share. ${nearest}`],
    'not-found': () => [
      `The code asks for ${flag}, but the provider does not have that flag. Create it, or correct its key.`,
    ],
    'unnamed-variants': () => [
      `${flag} is measured with no variant. Its provider names none, and the hook's options hide its values, or the hook is older than 0.7.0.`,
    ],
    'not-measured': () => [
      `${flag} is evaluated, but on no request. Set the hook's option requests, list the flag if that has flags, and check that requests have spans.`,
    ],
    unreadable: () => [`Its counts cannot be read: ${name}`],
    hidden: () => [
      `The matcher ${name} hides some of the failed, slow or unattributed requests, so nothing can be cleared. Leave it out.`,
    ],
    environments: () => [
      `${UNTRUSTED} this service runs in several environments, which only target_info tells apart. Make deployment.environment.name a label, as with promote_resource_attributes.`,
      'Or pick instances with --match.',
    ],
    unattributed: () => [
      `${UNTRUSTED} failed or slow requests are under _MIXED, _ERROR or _OTHER, and may be those of ${variant}. Look at them by label, and at the service's warnings.`,
    ],
    'no-times': () => [
      `${UNTRUSTED} they have no times. Stop dropping feature_flag.request.time, or the histogram's _sum.`,
    ],
    overflow: () => [
      `${UNTRUSTED} the request metrics have overflowed. List fewer flags in the option requests, or raise aggregationCardinalityLimit with a View.`,
    ],
    resets: () => [
      `${UNTRUSTED} they keep falling. Export cumulative metrics, and give each replica its own service.instance.id.`,
    ],
  };
  const [text, hint] = WORDS[reason]();
  const isOfOne = trials.size > 1 && !['fine', 'no-proof', 'too-little'].includes(reason);
  return [isOfOne ? `In ${service}: ${text}` : text, hint];
}

function recoveryOf(hasRecovered: Finding['hasRecovered']): string {
  if (hasRecovered === undefined) return 'It is too early to tell whether the service has recovered.';
  return hasRecovered ? 'The service has recovered.' : 'The service has not recovered.';
}
