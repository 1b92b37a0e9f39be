// Runs the command: in the test's own process, which is far cheaper, or as it is built, where that matters.
import { AsyncLocalStorage } from 'node:async_hooks';
import { vi } from 'vitest';
import { run } from '../../src/cli/run.js';
import { command } from '../support/command.js';
import { CHECK, startBackend } from './backend.js';

const outputs = new AsyncLocalStorage();

for (const name of ['stdout', 'stderr']) {
  const write = process[name].write.bind(process[name]);
  vi.spyOn(process[name], 'write').mockImplementation((text, done) => {
    const output = outputs.getStore();
    if (!output) return write(text, done);
    output[name] += text;
    done?.();
    return true;
  });
}

export async function inProcess(args, env = {}) {
  const output = { stdout: '', stderr: '' };
  const code = await outputs.run(output, () => run(args, env));
  return { code, ...output };
}

const withBackend =
  (runCommand) =>
  async (answer, args = CHECK, urlOf = (host) => `http://${host}`, names?) => {
    const { host, requests, close } = await startBackend(answer, names);
    const result = await runCommand(args, { PROMETHEUS_URL: urlOf(host) });
    close();
    return { ...result, requests };
  };

export const against = withBackend(inProcess);
export const builtAgainst = withBackend(command);
