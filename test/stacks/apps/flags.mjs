import { OpenFeature } from '@openfeature/server-sdk';

// Each flag's variant is the context's, or `on`.
const resolveStringEvaluation = async (_key, _default, { variant = 'on' }) => ({ value: variant, variant });
export const provider = { metadata: { name: 'test' }, resolveStringEvaluation };
export const read = (key, variant) => OpenFeature.getClient().getStringValue(key, '', { variant });
