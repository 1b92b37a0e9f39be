import type { Attributes, AttributeValue } from '@opentelemetry/api';
import { isObject } from '../options/is-object.js';
import { boundedJson } from './json.js';
import { cut } from './text.js';

export type Primitive = string | number | boolean;
export type Label = Primitive | undefined;
export type Labels = [name: string | undefined, value: Label][];

const MAX_LIST_LENGTH = 128;

/** A flag's value in a form that every OpenTelemetry SDK accepts. */
export function toValue(value: unknown, limit: number): Primitive | undefined {
  if (typeof value === 'boolean' || typeof value === 'number') return value;
  if (typeof value === 'string' || typeof value === 'bigint') return cut(String(value), limit);
  return boundedJson(value, limit);
}

/** Copies what a callback returned as attributes, bounded and valid. Throws if it is not an object. */
export function toAttributes(source: unknown, limit: number): Attributes {
  if (!isObject(source)) throw new TypeError('attributes must be an object');
  const attributes: Attributes = {};
  for (const [name, raw] of Object.entries(source)) {
    const value = raw === null ? undefined : (toList(raw, limit) ?? toValue(raw, limit));
    if (value !== undefined && name !== '') attributes[cut(name)] = value;
  }
  return attributes;
}

/** An array of one primitive type is a valid attribute, and stays an array. */
function toList(value: unknown, limit: number): AttributeValue | undefined {
  if (!Array.isArray(value)) return undefined;
  const items = Array.from(value.slice(0, MAX_LIST_LENGTH));
  const fits = ['string', 'number', 'boolean'].some((type) => items.every((item) => typeof item === type));
  return fits ? (items.map((item) => toValue(item, limit)) as AttributeValue) : undefined;
}
