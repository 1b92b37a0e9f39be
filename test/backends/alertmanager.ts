import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../package/app.js';
import { recipe } from '../support/docs.js';
import { addressOf } from './programs.js';

export const ALERTMANAGER = `${addressOf('alertmanager')}:9093`;

/** Runs Alertmanager on the docs' recipe, and returns what its webhooks have been sent so far, by their path. */
export async function startAlertmanager() {
  const sent = { '/ticket': [], '/page': [], '/rollback': [] };
  const webhooks = createServer(async (request, response) => {
    sent[request.url].push(await json(request));
    response.end();
  });
  await once(webhooks.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void webhooks.close());

  const cwd = temporaryFolder();
  const config = recipe('Alertmanager').replaceAll(':9000', `:${webhooks.address().port}`);
  writeFileSync(join(cwd, 'alertmanager.yml'), config);
  // An empty cluster address turns its gossip off.
  const flags = [
    '--config.file=alertmanager.yml',
    '--storage.path=alerts',
    '--cluster.listen-address=',
    `--web.listen-address=${ALERTMANAGER}`,
  ];
  const child = spawn('prometheus-alertmanager', flags, { cwd, stdio: 'ignore' });
  await once(child, 'spawn');
  onTestFinished(() => child.kill('SIGKILL') && once(child, 'exit'));
  await vi.waitFor(() => fetch(`http://${ALERTMANAGER}/-/ready`), { timeout: 30_000 });
  return sent;
}
