import { readArguments } from './arguments.js';
import { writePage } from './commands/answer.js';
import { check } from './commands/check.js';
import { flags } from './commands/flags.js';
import { scan } from './commands/scan.js';
import { watch } from './commands/watch.js';
import { WrongArguments } from './faults.js';
import { print, tell } from './output.js';
import { Prometheus } from './prometheus/client.js';

const COMMANDS = { check, scan, watch, flags };

/** Gives the exit code. Any error becomes one line, and the code 1. */
export function run(typed: string[], env: NodeJS.ProcessEnv): Promise<number> {
  return answer(typed, env).catch(async (error: Error) => {
    await tell(`openfeature-otel-hooks: ${error.message}${error instanceof WrongArguments ? ' See --help.' : ''}`);
    return 1;
  });
}

async function answer(typed: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const args = readArguments(typed, env);
  if (typeof args === 'string') return print(args.split('\n')).then(() => 0);
  // However this run ends, the last one's page must not pass for its answer.
  const noAnswer = (trouble: string): void => writePage(args.html, { reports: [], time: 0, trouble });
  noAnswer('The command is still running, or was stopped.');
  return COMMANDS[args.command](new Prometheus(args), args).catch((error: Error) => {
    noAnswer(error.message);
    throw error;
  });
}
