/** What one HTTP request may carry. */
export const HTTP_LIMITS = { bodyBytes: 1_048_576, batch: 1_000 } as const;
