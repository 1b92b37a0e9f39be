import type { EvaluationDetails, FlagValue, HookContext, HookHints } from '@openfeature/core';
import type { TelemetryHookOptions } from '../options/types.js';
import { Evaluation } from '../record/evaluation.js';
import type { Gate } from '../record/gate.js';
import type { Signal } from '../signals/signal.js';
import { RepeatCheck } from './repeat-check.js';
import { type Progress, UnderWay } from './under-way.js';

/** OpenFeature's lifecycle, for one hook. No stage throws. */
export interface Stages {
  before(hookContext: HookContext): void;
  error(hookContext: HookContext, error: unknown): void;
  finally(hookContext: HookContext, details: EvaluationDetails<FlagValue>, hints?: HookHints): void;
}

export type Check = (evaluation: Evaluation) => void;

export function createStages(
  signals: Signal[],
  { filter }: TelemetryHookOptions,
  gate: Gate,
  checkSetUp: Check | undefined,
): Stages {
  const { guard } = gate;
  const repeatCheck = new RepeatCheck(guard);
  const underWay = new UnderWay();
  /** False if there is nothing to do until the evaluation has finished. */
  const startsEarly = filter !== undefined || signals.some((signal) => signal.start);
  const isTimed = signals.some((signal) => signal.isTimed);

  function wants(hookContext: HookContext): boolean {
    if (!filter) return true;
    // A copy, because the provider has yet to read the original.
    const shown = { ...hookContext, context: { ...hookContext.context } };
    return guard.runCallback('filter', hookContext.logger, () => filter(shown), Boolean) ?? false;
  }

  function startSignal(signal: Signal, hookContext: HookContext): unknown {
    try {
      return signal.start?.(hookContext);
    } catch (fault) {
      guard.report(signal.name, hookContext.logger, fault);
      return undefined;
    }
  }

  function start(hookContext: HookContext): Progress {
    const wanted = wants(hookContext);
    const states = wanted ? signals.map((signal) => startSignal(signal, hookContext)) : [];
    return { context: hookContext.context, wanted, states, thrown: undefined };
  }

  function finish(evaluation: Evaluation, states: unknown[] | undefined): void {
    const checksForRepeats = repeatCheck.isDue();
    let index = 0;
    for (const signal of signals) {
      try {
        const destination = signal.finish(evaluation, states?.[index++]);
        if (checksForRepeats && destination) repeatCheck.check(signal.name, destination, evaluation);
      } catch (fault) {
        guard.report(signal.name, evaluation.hookContext.logger, fault);
      }
    }
    checkSetUp?.(evaluation);
  }

  // The stages catch for themselves: closures for `guard.attempt` would double the cost of an unsampled evaluation.
  return {
    before(hookContext) {
      try {
        if (startsEarly) underWay.add(hookContext, start(hookContext));
      } catch (fault) {
        guard.report('the before stage', hookContext.logger, fault);
      }
    },
    // The exception goes out with the record in `finally`, so that dedupe and the span's budget treat them as one.
    error(hookContext, error) {
      try {
        const progress = underWay.find(hookContext);
        if (progress) progress.thrown = { error };
        else underWay.add(hookContext, { ...start(hookContext), thrown: { error } });
      } catch (fault) {
        guard.report('the error stage', hookContext.logger, fault);
      }
    },
    finally(hookContext, details, hints) {
      try {
        const finishedAt = isTimed ? performance.now() : undefined;
        let progress = startsEarly || details.errorCode ? underWay.take(hookContext) : undefined;
        // The `before` stage is skipped if an earlier hook throws there.
        if (startsEarly) progress ??= start(hookContext);
        if (progress?.wanted === false) return;
        finish(new Evaluation(gate, hookContext, details, hints, progress?.thrown, finishedAt), progress?.states);
      } catch (fault) {
        guard.report('the finally stage', hookContext.logger, fault);
      }
    },
  };
}
