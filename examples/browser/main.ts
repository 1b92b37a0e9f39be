import { OpenFeature } from '@openfeature/web-sdk';
import { logs, SeverityNumber } from '@opentelemetry/api-logs';
import { SETTINGS } from './flags.js';
import { startTelemetry } from './telemetry.js';

startTelemetry();

const logError = (body: string): void => logs.getLogger('page').emit({ severityNumber: SeverityNumber.ERROR, body });
addEventListener('error', ({ message }) => logError(message));

const print = (text: string): void => document.querySelector('output')?.replaceChildren(text);
const show = (keys: string[]): void =>
  print(keys.map((key) => `${key}: ${OpenFeature.getClient().getStringValue(key, 'none')}`).join(', '));

async function switchUser(): Promise<void> {
  const targetingKey = OpenFeature.getContext().targetingKey === 'user-1' ? 'user-2' : 'user-1';
  await OpenFeature.setContext({ targetingKey });
  print(`Signed in as ${targetingKey}`);
}

const BUTTONS: Record<string, () => unknown> = {
  'Show the editor': () => show(['editor']),
  'Show the toolbar': () => show(['toolbar']),
  'Open the settings': () => show(SETTINGS),
  'Check out': () => show(['checkout']),
  'Upgrade the plan': () => OpenFeature.setContext({ ...OpenFeature.getContext(), plan: 'pro' }),
  'Switch user': switchUser,
  // No server has this path, so both fail.
  'Save now': () => fetch('/api/save', { method: 'POST' }),
  'Save in the background': () => setTimeout(() => fetch('/api/autosave', { method: 'POST' })),
  'Log an error': () => logError('the click failed'),
  'Throw an error': () => {
    throw new Error('the page failed');
  },
};

for (const [label, action] of Object.entries(BUTTONS)) {
  const button = Object.assign(document.createElement('button'), { textContent: label });
  button.addEventListener('click', action);
  document.querySelector('nav')?.append(button);
}
show(['editor']);
