import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** Starts the example service on a free port, reading the flag file and exporting everything to `otlpUrl`. */
export async function startService(otlpUrl: string): Promise<{ url: string; stop(): Promise<void> }> {
  // The caller's own settings could send the demo's telemetry to a real backend.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(OTEL|FLAGD)_/.test(name));
  const child = spawn(process.execPath, ['--import', 'tsx', '--import', './service/telemetry.ts', 'service/main.ts'], {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    stdio: ['ignore', 'pipe', 'inherit'],
    env: {
      ...Object.fromEntries(inherited),
      HOST: '127.0.0.1',
      PORT: '0',
      OTEL_SERVICE_NAME: 'fibonacci',
      OTEL_EXPORTER_OTLP_ENDPOINT: otlpUrl,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      FLAGD_RESOLVER: 'in-process',
      FLAGD_OFFLINE_FLAG_SOURCE_PATH: 'flags/flags.json',
    },
  });
  const exited = once(child, 'exit');
  async function stop(): Promise<void> {
    child.kill('SIGTERM');
    await exited;
  }
  for await (const line of createInterface(child.stdout)) {
    const url = /^Listening on (.+)/.exec(line)?.[1];
    if (!url) continue;
    // The service's log lines would fill the pipe.
    setImmediate(() => child.stdout.resume());
    return { url, stop };
  }
  throw new Error('The service ended before it listened.');
}
