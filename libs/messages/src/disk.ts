/** A full disk, which the system reports with a code and often with no file. */
const CODES = ['ENOSPC', 'EDQUOT', 'SQLITE_FULL'];

export function diskFull(path?: string): string {
  return `there is no room on the disk${path ? ` for ${path}` : ''}; free some space or write elsewhere, then try again`;
}

export function isDiskFull(error: unknown): boolean {
  return CODES.includes((error as { code?: string } | null)?.code ?? '');
}

/** An error's message, or the remedy if it is a full disk's. */
export function messageOf(error: unknown): string {
  if (isDiskFull(error)) return diskFull((error as { path?: string }).path);
  return error instanceof Error ? error.message : String(error);
}
