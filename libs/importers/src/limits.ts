/** What the readers refuse, so that memory stays flat whatever the file holds. */
export const READ_LIMITS = {
  /** Characters in one row of a table. */
  lineLength: 1_048_576,
  /** Characters in a campaign file. */
  campaignLength: 8 * 1_048_576,
  /** Levels of lists and maps in a campaign file or a command's settings. */
  nesting: 16,
  /** Rows that may stand above a table's header. */
  titleRows: 50,
  /** Characters read ahead to tell a file's kind, delimiter and header. */
  startLength: 65_536,
  /** Rows read ahead to tell its decimal mark and date order. */
  sampleRows: 2_000,
  /** Their characters at most, and those read for the keys of JSON Lines. */
  sampleLength: 1_048_576,
  /** Characters read ahead at most to tell whether a log is newest first. */
  orderLength: 4 * 1_048_576,
  /** Bytes in a workbook, packed or not, and its cells with the empty ones between them. It is read whole. */
  workbookBytes: 128 * 1_048_576,
  workbookCells: 20_000_000,
} as const;

/** Room in a command for its type, campaign, id and time. */
export const COMMAND_OVERHEAD_BYTES = 1_024;
