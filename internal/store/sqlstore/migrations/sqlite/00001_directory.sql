-- Times are Unix milliseconds, and 0 is "never". Columns named doc hold JSON.

-- +goose Up
CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) STRICT;
INSERT INTO counters VALUES ('user', 0), ('application', 0), ('key', 0), ('change', 0);

CREATE TABLE changes (
  position   INTEGER PRIMARY KEY,
  kind       TEXT NOT NULL,
  subject    TEXT NOT NULL,
  value      INTEGER NOT NULL,
  keep_until INTEGER NOT NULL
) STRICT;
CREATE INDEX changes_by_age ON changes (keep_until);

CREATE TABLE keys (id INTEGER PRIMARY KEY, doc TEXT NOT NULL) STRICT;

CREATE TABLE applications (id INTEGER PRIMARY KEY, client_id TEXT NOT NULL UNIQUE, doc TEXT NOT NULL) STRICT;

CREATE TABLE users (
  uid           INTEGER PRIMARY KEY,
  email         TEXT NOT NULL,
  phone         TEXT NOT NULL,
  extension     TEXT NOT NULL,
  password_hash TEXT NOT NULL,
  revision      INTEGER NOT NULL,
  created_at    INTEGER NOT NULL,
  doc           TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX users_by_email ON users (email) WHERE email <> '';
CREATE UNIQUE INDEX users_by_phone ON users (phone, extension) WHERE phone <> '';

CREATE TABLE credentials (
  id           TEXT PRIMARY KEY,
  uid          INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  hash         TEXT NOT NULL UNIQUE,
  created_at   INTEGER NOT NULL,
  last_used_at INTEGER NOT NULL,
  revoked_at   INTEGER NOT NULL,
  doc          TEXT NOT NULL
) STRICT;
CREATE INDEX credentials_by_user ON credentials (uid);

CREATE TABLE assignments (
  app_id     INTEGER NOT NULL REFERENCES applications ON DELETE CASCADE,
  uid        INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  role       TEXT NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (app_id, uid, role)
) STRICT, WITHOUT ROWID;
CREATE INDEX assignments_by_user ON assignments (uid);
CREATE INDEX assignments_by_role ON assignments (app_id, role);

CREATE TABLE service_tokens (
  id         TEXT PRIMARY KEY,
  app_id     INTEGER NOT NULL REFERENCES applications ON DELETE CASCADE,
  hash       TEXT NOT NULL,
  doc        TEXT NOT NULL
) STRICT;
CREATE INDEX service_tokens_by_app ON service_tokens (app_id);
