import type { HookContext } from '@openfeature/core';
import type { Thrown } from '../record/exception.js';

/** What a hook knows of an evaluation between its stages. */
export interface Progress {
  /** The children of a `MultiProvider` share their hook data, but each has its own copy of the context. */
  context: object;
  /** What `filter` said. */
  wanted: boolean;
  /** What each signal's `start` returned. */
  states: unknown[];
  thrown: Thrown | undefined;
}

/** One hook's evaluations that have begun and not finished. They are kept in the hook data, and go when that does. */
export class UnderWay {
  /** Unique to this instance, since a hook that wraps several others gives them all the same hook data. */
  private readonly key = Symbol() as unknown as string;

  add(hookContext: HookContext, progress: Progress): void {
    const others = this.listIn(hookContext);
    if (others) others.push(progress);
    else hookContext.hookData.set(this.key, [progress]);
  }

  find(hookContext: HookContext): Progress | undefined {
    const list = this.listIn(hookContext);
    // A subclass may pass each stage a new copy of the context. Then the oldest is the best guess.
    return list?.find(({ context }) => context === hookContext.context) ?? list?.[0];
  }

  /** Finds the evaluation's progress, and forgets it. */
  take(hookContext: HookContext): Progress | undefined {
    const list = this.listIn(hookContext);
    if (!list || list.length <= 1) return list?.pop();
    return list.splice(list.indexOf(this.find(hookContext) as Progress), 1)[0];
  }

  private listIn({ hookData }: HookContext): Progress[] | undefined {
    return hookData.get(this.key) as Progress[] | undefined;
  }
}
