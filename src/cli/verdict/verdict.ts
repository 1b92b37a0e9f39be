// The verdict on one variant. Each service is judged by itself, each rule may add findings, and the worst is the answer.
import { inServices, inWindow, type Question, servedIn, servicesOf, type Sides, type Traffic } from '../types.js';
import { type Finding, worstFirst } from './findings.js';
import type { Gap } from './gaps.js';
import { comparable, untrusted } from './rules/data.js';
import { evidence } from './rules/evidence.js';
import { grossHarm } from './rules/gross-harm.js';
import { pileUp } from './rules/pile-up.js';
import { requestsLost } from './rules/requests-lost.js';
import { restarts } from './rules/restarts.js';
import { serviceWorse } from './rules/service-worse.js';
import { signs } from './rules/signs.js';
import { sureHarm } from './rules/sure-harm.js';
import { switchHarm } from './rules/switch.js';
import { typicalCohort } from './rules/typical-cohort.js';
import { unpaired } from './rules/unpaired.js';
import { type ExcuseOf, type Rule, type Trial, trialOf } from './trial.js';

const ON_GAPS = [sureHarm, grossHarm, switchHarm, signs, pileUp, typicalCohort, unpaired];
const RULES: Rule[] = [comparable, ...ON_GAPS, serviceWorse, requestsLost, restarts, evidence];

export interface Result {
  question: Question;
  traffic: Traffic;
  /** The worst first. */
  findings: [Finding, ...Finding[]];
  /** By service. One whose counts cannot be trusted has none. */
  trials: Map<string, Trial>;
  /** The last minute before the harm, if that is known. */
  harmAfter?: number;
  /** The services that read the flag, and measure no requests. */
  unmeasured?: string[];
}

/** @param excusesIn gives what a service's past says of a gap */
export function judge(
  traffic: Traffic,
  question: Question & Sides,
  excusesIn?: (service: string) => ExcuseOf | undefined,
): Result {
  const trials = new Map<string, Trial>();
  const served = servedIn(inWindow(traffic)).filter(({ variant }) => variant === question.variant);
  const findings = servicesOf(served).flatMap((service) => {
    const lives = traffic.lives?.filter(({ place }) => place.service === service);
    const trial = trialOf({ ...inServices(traffic, service), lives }, question, excusesIn?.(service));
    // Counts that are wrong show harm no more than they show health.
    const faults = untrusted(trial);
    if (faults.length === 0) trials.set(service, trial);
    const found = faults.length > 0 ? faults : RULES.flatMap((rule) => rule(trial));
    const clear: Finding = { reason: trial.present.every(isCleared) ? 'fine' : 'no-proof' };
    return (found.length > 0 ? found : [clear]).map((finding) => ({ ...finding, service }));
  });
  return resultOf({ question, traffic, trials }, findings);
}

export const isCleared = ({ measure, added, byUsers, tolerated }: Gap): boolean =>
  measure.needsProof ? byUsers.high < tolerated : added <= tolerated;

export function resultOf(rest: Pick<Result, 'question' | 'traffic'> & Partial<Result>, findings: Finding[]): Result {
  const [worst = { reason: 'not-served' }, ...others] = worstFirst(findings, rest.question.accepted);
  return { trials: new Map(), ...rest, findings: [worst, ...others] };
}
