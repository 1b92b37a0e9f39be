// The recipes of docs/browsers.md, pasted into a page.
import { mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { recipe } from '../support/docs.js';
import { startIntake } from '../support/intake.js';
import { openPage, PATIENT } from './site.js';

function pageWith(titles) {
  // Inside the project, where the other packages resolve by name.
  const root = '.cache/browser-recipe';
  mkdirSync(root, { recursive: true });
  // A package of its own, or the project's `"sideEffects": false` would have the recipes dropped.
  writeFileSync(`${root}/package.json`, '{ "type": "module" }');
  const alias = { 'openfeature-otel-hooks': resolve('dist/index.js') };
  writeFileSync(`${root}/vite.config.js`, `export default ${JSON.stringify({ resolve: { alias } })};`);
  const files = titles.map((title, index) => {
    writeFileSync(`${root}/recipe-${index}.ts`, recipe(title));
    return `await import('./recipe-${index}.ts');`;
  });
  const script = `
    ${files.join('')}
    import { InMemoryProvider, OpenFeature } from '@openfeature/web-sdk';
    const editor = { variants: { beta: true }, defaultVariant: 'beta', disabled: false };
    await OpenFeature.setProviderAndWait(new InMemoryProvider({ editor }));
    OpenFeature.getClient().getBooleanValue('editor', false);
    document.body.innerHTML = '<h1>Editor</h1><button>Save</button><button onclick="throw new Error(\\'boom\\')">Fail</button>';
    document.querySelector('button').addEventListener('click', () => {});`;
  writeFileSync(`${root}/index.html`, `<!doctype html><body><script type="module">${script}</script>`);
  return root;
}

test('with the advised set-up, a click has the page’s flags and is measured by them', async () => {
  const { click, exported } = await openPage(pageWith(['Web SDK', 'Browser']));
  await click('Save');
  const seen = () => ({
    spans: exported.spans.map(({ name, attributes }) => `${name} ${attributes['flag.evaluation.editor']}`),
    points: exported.points.map(({ name, attributes }) => `${name} ${attributes['feature_flag.result.variant']}`),
  });
  await expect.poll(seen, { timeout: 30_000 }).toEqual({
    spans: ['click beta'],
    points: ['request.active', 'request.ended', 'request.time'].map((name) => `feature_flag.${name} beta`),
  });
});

test('web vitals arrive as log events, with the page’s flags', async () => {
  const { page, click, exported } = await openPage(pageWith(['Web SDK', 'Browser', 'Web vitals']));
  // The largest paint is final at the first click.
  await page.waitForFunction(() => performance.getEntriesByName('first-contentful-paint').length > 0);
  await click('Fail');
  await expect
    .poll(() => exported.logs, PATIENT)
    .toContainEqual({
      name: 'web_vital',
      body: expect.stringMatching(/^LCP/),
      attributes: { name: 'LCP', value: expect.any(Number), 'flag.evaluation.editor': 'beta' },
      traceId: undefined,
    });
});

test('Faro’s errors and web vitals have the page’s flags', async () => {
  const intake = await startIntake();
  const { click } = await openPage(pageWith(['Browser', 'Faro']), { '/collect': `http://${intake.host}` });
  await click('Fail');

  const batches = [];
  function sent() {
    batches.push(...intake.take().split('\n').filter(Boolean).map(JSON.parse));
    return ['exceptions', 'measurements'].map((kind) => batches.flatMap((batch) => batch[kind] ?? []));
  }
  const withFlag = (fields) =>
    expect.arrayContaining([
      expect.objectContaining({ ...fields, context: expect.objectContaining({ 'flag.evaluation.editor': 'beta' }) }),
    ]);
  await expect.poll(sent, PATIENT).toEqual([withFlag({ value: 'boom' }), withFlag({ type: 'web-vitals' })]);
});
