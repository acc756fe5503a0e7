-- Times are Unix milliseconds, and 0 is "never". Columns named doc hold JSON.

-- +goose Up
CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL) STRICT;
INSERT INTO counters VALUES ('user', 0), ('application', 0), ('key', 0), ('change', 0), ('audit', 0);

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
INSERT INTO settings VALUES ('log_id', lower(hex(randomblob(8))));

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
  doc           TEXT NOT NULL,
  second_factor TEXT NOT NULL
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
  suspended    INTEGER NOT NULL,
  doc          TEXT NOT NULL
) STRICT;
CREATE INDEX credentials_by_user ON credentials (uid);
CREATE INDEX credentials_suspended ON credentials (id) WHERE suspended;

CREATE TABLE assignments (
  app_id     INTEGER NOT NULL REFERENCES applications ON DELETE CASCADE,
  uid        INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  role       TEXT NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (app_id, uid, role)
) STRICT, WITHOUT ROWID;
CREATE INDEX assignments_by_user ON assignments (uid);
CREATE INDEX assignments_by_role ON assignments (app_id, role);
CREATE INDEX assignments_by_age ON assignments (expires_at) WHERE expires_at <> 0;

CREATE TABLE service_tokens (
  id         TEXT PRIMARY KEY,
  app_id     INTEGER NOT NULL REFERENCES applications ON DELETE CASCADE,
  hash       TEXT NOT NULL,
  doc        TEXT NOT NULL
) STRICT;
CREATE INDEX service_tokens_by_app ON service_tokens (app_id);

-- A uid is never used again, not even by an import.
CREATE TABLE deleted_users (uid INTEGER PRIMARY KEY) STRICT;

CREATE TABLE schemas (
  app_id  INTEGER PRIMARY KEY REFERENCES applications ON DELETE CASCADE,
  version INTEGER NOT NULL,
  doc     TEXT NOT NULL
) STRICT;

CREATE TABLE audit (
  id        INTEGER PRIMARY KEY,
  at        INTEGER NOT NULL,
  queued    INTEGER NOT NULL,
  actor     INTEGER NOT NULL,
  actor_app INTEGER NOT NULL,
  address   TEXT NOT NULL,
  action    TEXT NOT NULL,
  uid       INTEGER NOT NULL,
  app_id    INTEGER NOT NULL,
  target    TEXT NOT NULL,
  old       TEXT NOT NULL,
  new       TEXT NOT NULL
) STRICT;
CREATE INDEX audit_by_age ON audit (at);
CREATE INDEX audit_by_user ON audit (uid, id) WHERE uid <> 0;
CREATE INDEX audit_by_actor ON audit (actor, id) WHERE actor <> 0;
CREATE INDEX audit_queued ON audit (id) WHERE queued;
