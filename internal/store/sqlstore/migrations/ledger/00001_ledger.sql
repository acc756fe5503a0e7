-- Times are Unix milliseconds. A row past keep_until does not exist, whether or not it has been deleted yet.

-- +goose Up
CREATE TABLE sessions (
  id                  TEXT PRIMARY KEY,
  uid                 INTEGER NOT NULL,
  version             INTEGER NOT NULL,
  write_id            TEXT NOT NULL,
  data                BLOB NOT NULL,
  keep_until          INTEGER NOT NULL,
  revoked             INTEGER NOT NULL DEFAULT 0,
  replays             INTEGER NOT NULL DEFAULT 0,
  last_replay_at      INTEGER NOT NULL DEFAULT 0,
  last_replay_address TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX sessions_by_user ON sessions (uid);
CREATE INDEX sessions_by_age ON sessions (keep_until);

CREATE TABLE counters (
  key        TEXT PRIMARY KEY,
  events     INTEGER NOT NULL,
  keep_until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE spent (
  key        TEXT PRIMARY KEY,
  write_id   TEXT NOT NULL,
  keep_until INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
