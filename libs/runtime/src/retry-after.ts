/** The wait that a `Retry-After` header asks for, or 0. It has seconds, or a date. */
export function retryAfterMsOf(header = ''): number {
  const ms = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? ms : 0;
}
