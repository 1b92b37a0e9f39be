import { execFile } from 'node:child_process';

/** Runs the built command to its end. */
export function command(args, env = {}) {
  return new Promise((done) =>
    execFile(process.execPath, ['dist/cli.js', ...args], { env }, (failure, stdout, stderr) =>
      done({ code: failure?.code ?? 0, stdout, stderr }),
    ),
  );
}
