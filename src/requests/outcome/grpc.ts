import type { EndedSpan } from '../../options/types.js';

/** In the order of their numbers. */
const STATUSES = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
];

/** Those that the semantic conventions count against a server. The others are like HTTP's 4xx. */
export const SERVER_FAULTS = ['UNKNOWN', 'DEADLINE_EXCEEDED', 'UNIMPLEMENTED', 'INTERNAL', 'UNAVAILABLE', 'DATA_LOSS'];

/** The name of the status that a gRPC call was answered with. `undefined` for any other span. */
export function grpcStatusOf({ attributes, instrumentationScope }: EndedSpan): string | undefined {
  const isInstrumented = instrumentationScope?.name === '@opentelemetry/instrumentation-grpc';
  // Other kinds of RPC have the newer attributes too, with codes of their own.
  const isGrpc = isInstrumented || (attributes['rpc.system.name'] ?? attributes['rpc.system']) === 'grpc';
  const named = isGrpc ? (attributes['rpc.status_code'] ?? attributes['rpc.response.status_code']) : undefined;
  const status = named ?? attributes['rpc.grpc.status_code'];
  // An error's own code, such as `ECONNREFUSED`, is no status, and the caller gets UNKNOWN for it.
  if (status !== undefined) return STATUSES.find((name, number) => status === name || status === number) ?? 'UNKNOWN';
  // The instrumentation sets a status for every answer but an error with no code.
  return isInstrumented || 'grpc.error_name' in attributes ? 'UNKNOWN' : undefined;
}
