import type { HookContext } from '@openfeature/core';
import { trace } from '@opentelemetry/api';
import { isWebEvaluation } from '../sdks/openfeature.js';
import { activeContext } from '../sdks/otel-context.js';
import { type Flag, type FlagLimit, spanFlags } from './flags.js';
import { addToPage } from './page/rules.js';
import { requestIn } from './request.js';

/**
 * Gives an evaluation's flag to the request, the active span and the page, and returns it.
 * @param createFlag is called only if one of the three is there to take it
 */
export function addFlag(
  hookContext: HookContext,
  limit: FlagLimit,
  createFlag: () => Flag | undefined,
): Flag | undefined {
  const context = activeContext();
  const request = requestIn(context);
  const isWeb = isWebEvaluation(hookContext);
  const flag = request || isWeb ? createFlag() : undefined;
  if (!flag) return undefined;

  if (isWeb) addToPage(flag, hookContext, request, limit.max);
  request?.add(flag, limit);
  const active = trace.getSpan(context);
  if (active && !request?.isOf(active) && active.isRecording()) spanFlags.of(active).set(flag, limit);
  return flag;
}
