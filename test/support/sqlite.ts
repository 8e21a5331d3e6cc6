import Sqlite from 'better-sqlite3';

/** Uses a file as it is on disk, with none of the product's checks or migrations. */
export function directly(path, use) {
  const db = new Sqlite(path);
  try {
    return use(db);
  } finally {
    db.close();
  }
}
