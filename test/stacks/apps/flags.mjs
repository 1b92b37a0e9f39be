import { FlagNotFoundError, OpenFeature } from '@openfeature/server-sdk';

// Each flag's variant is the context's, or `on`. Only the flag `missing` does not exist.
async function resolveStringEvaluation(key, _default, { variant = 'on' }) {
  if (key === 'missing') throw new FlagNotFoundError(key);
  return { value: variant, variant };
}
export const provider = { metadata: { name: 'test' }, resolveStringEvaluation };
export const read = (key, variant) => OpenFeature.getClient().getStringValue(key, '', { variant });

/** Reads the flag `algorithm`, and does what its variant is named for. */
export async function behave(variant) {
  await read('algorithm', variant);
  if (variant === 'failing') throw new Error('it failed');
  if (variant === 'hanging') await new Promise(() => {});
}
