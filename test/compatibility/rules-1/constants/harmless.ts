/** Constants whose doubling cannot change what version 1 writes, each with the reason. They are not tried. */
export const HARMLESS: Record<string, string> = {
  SHORT: 'picks the quicker of two ways to read or write the same string',
  SLAB_BYTES: 'sizes a buffer that grows on demand',
  FRAME_BYTES: 'decides where frames are cut, which no digest or checksum covers',
  MIN_ROWS: 'sizes a table that grows on demand',
  TEXTS: 'is the stride of a table in memory, so a larger one only leaves cells empty',
};
