import { OpenFeature } from '@openfeature/server-sdk';

export const read = (variant) => OpenFeature.getClient().getStringValue('algorithm', '', { variant });
