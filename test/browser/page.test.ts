// The example page in Chromium. It reads `editor` as it loads, and its first user gets `beta`.
import { expect, test } from 'vitest';
import { openPage, PATIENT } from './site.js';

const open = () => openPage('examples/browser');
const flagsOf = ({ attributes }) =>
  Object.fromEntries(
    Object.entries(attributes).flatMap(([name, value]) =>
      name.startsWith('flag.') ? [[name.split('.')[2], value]] : [],
    ),
  );
const errorsOf = ({ logs }) => logs.filter(({ name }) => !name);
const expectErrorFlags = (exported, flags) =>
  expect.poll(() => errorsOf(exported).map(flagsOf), PATIENT).toEqual(flags);

test('a flag’s record arrives once, and an error has the flag, inside a click’s span and outside', async () => {
  const { page, click, exported, complaints } = await open();
  await click('Show the editor', 'Show the editor', 'Log an error', 'Throw an error');

  expect(await page.locator('output').textContent()).toBe('editor: beta');
  const attributes = { 'flag.evaluation.editor': 'beta' };
  await expect
    .poll(() => exported.logs, PATIENT)
    .toEqual([
      {
        name: 'feature_flag.evaluation',
        body: 'editor: beta',
        attributes: {
          'feature_flag.key': 'editor',
          'feature_flag.provider.name': 'in-memory',
          'feature_flag.result.variant': 'beta',
          'feature_flag.result.value': 'beta',
          'feature_flag.result.reason': 'targeting_match',
          'feature_flag.context.id': 'user-1',
        },
      },
      { body: 'the click failed', attributes, traceId: expect.any(String) },
      { body: 'Uncaught Error: the page failed', attributes },
    ]);
  expect(complaints).toEqual(['the page failed']);
});

test('what a click read or changed is on a later error', async () => {
  const { click, exported } = await open();
  await click('Show the toolbar', 'Throw an error', 'Upgrade the plan', 'Show the toolbar', 'Throw an error');
  await expectErrorFlags(
    exported,
    ['basic', 'full'].map((toolbar) => ({ editor: 'beta', toolbar })),
  );
});

test.each(['Save now', 'Save in the background'])(
  '%s: the fetch that fails has the flag, and is measured',
  async (label) => {
    const { click, exported } = await open();
    await click(label);
    await expect
      .poll(() => exported.spans.map((span) => [span.name, flagsOf(span)]), PATIENT)
      .toEqual(['click', 'POST'].map((name) => [name, { editor: 'beta' }]));

    const labels = { 'feature_flag.key': 'editor', 'feature_flag.result.variant': 'beta' };
    const measured = () => exported.points.filter(({ name }) => name === 'feature_flag.request.ended');
    await expect
      .poll(() => measured().map(({ attributes, value }) => [attributes, value]), PATIENT)
      .toEqual([
        [{ ...labels, 'feature_flag.request.outcome': 'ok' }, 1],
        [{ ...labels, 'feature_flag.request.outcome': 'failed', 'error.type': '404' }, 1],
      ]);
  },
);

test('after 32 flags, the one that was read longest ago makes room', async () => {
  const { click, exported } = await open();
  await click('Open the settings', 'Check out', 'Throw an error');
  const settings = Array.from({ length: 31 }, (_, index) => [`setting-${index + 1}`, 'on']);
  await expectErrorFlags(exported, [{ ...Object.fromEntries(settings), checkout: 'new' }]);
});

test('a change of context keeps the flags, and a change of user does not', async () => {
  const { click, exported } = await open();
  for (const step of ['Upgrade the plan', 'Switch user', 'Show the editor']) await click(step, 'Log an error');
  await expectErrorFlags(exported, [{ editor: 'beta' }, {}, { editor: 'stable' }]);
});
