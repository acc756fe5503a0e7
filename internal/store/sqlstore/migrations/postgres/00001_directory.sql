-- Times are Unix milliseconds, and 0 is "never". Columns named doc hold JSON.

-- +goose Up
CREATE TABLE counters (name TEXT PRIMARY KEY, value BIGINT NOT NULL);
INSERT INTO counters VALUES ('user', 0), ('application', 0), ('key', 0), ('change', 0), ('audit', 0);

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO settings VALUES ('log_id', substr(md5(gen_random_uuid()::text), 1, 16));

CREATE TABLE changes (
  position   BIGINT PRIMARY KEY,
  kind       TEXT NOT NULL,
  subject    TEXT NOT NULL,
  value      BIGINT NOT NULL,
  keep_until BIGINT NOT NULL
);
CREATE INDEX changes_by_age ON changes (keep_until);

CREATE TABLE keys (id BIGINT PRIMARY KEY, doc TEXT NOT NULL);

CREATE TABLE applications (id BIGINT PRIMARY KEY, client_id TEXT NOT NULL UNIQUE, doc TEXT NOT NULL);

CREATE TABLE users (
  uid           BIGINT PRIMARY KEY,
  email         TEXT NOT NULL,
  phone         TEXT NOT NULL,
  extension     TEXT NOT NULL,
  password_hash TEXT NOT NULL,
  revision      BIGINT NOT NULL,
  created_at    BIGINT NOT NULL,
  doc           TEXT NOT NULL,
  second_factor TEXT NOT NULL
);
CREATE UNIQUE INDEX users_by_email ON users (email) WHERE email <> '';
CREATE UNIQUE INDEX users_by_phone ON users (phone, extension) WHERE phone <> '';

CREATE TABLE credentials (
  id           TEXT COLLATE "C" PRIMARY KEY,
  uid          BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
  hash         TEXT NOT NULL UNIQUE,
  created_at   BIGINT NOT NULL,
  last_used_at BIGINT NOT NULL,
  revoked_at   BIGINT NOT NULL,
  suspended    BOOLEAN NOT NULL,
  doc          TEXT NOT NULL
);
CREATE INDEX credentials_by_user ON credentials (uid);
CREATE INDEX credentials_suspended ON credentials (id) WHERE suspended;

CREATE TABLE assignments (
  app_id     BIGINT NOT NULL REFERENCES applications ON DELETE CASCADE,
  uid        BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
  role       TEXT COLLATE "C" NOT NULL,
  expires_at BIGINT NOT NULL,
  PRIMARY KEY (app_id, uid, role)
);
CREATE INDEX assignments_by_user ON assignments (uid);
CREATE INDEX assignments_by_role ON assignments (app_id, role);
CREATE INDEX assignments_by_age ON assignments (expires_at) WHERE expires_at <> 0;

CREATE TABLE service_tokens (
  id         TEXT COLLATE "C" PRIMARY KEY,
  app_id     BIGINT NOT NULL REFERENCES applications ON DELETE CASCADE,
  hash       TEXT NOT NULL,
  doc        TEXT NOT NULL
);
CREATE INDEX service_tokens_by_app ON service_tokens (app_id);

-- A uid is never used again, not even by an import.
CREATE TABLE deleted_users (uid BIGINT PRIMARY KEY);

CREATE TABLE schemas (
  app_id  BIGINT PRIMARY KEY REFERENCES applications ON DELETE CASCADE,
  version BIGINT NOT NULL,
  doc     TEXT NOT NULL
);

CREATE TABLE audit (
  id        BIGINT PRIMARY KEY,
  at        BIGINT NOT NULL,
  queued    BOOLEAN NOT NULL,
  actor     BIGINT NOT NULL,
  actor_app BIGINT NOT NULL,
  address   TEXT NOT NULL,
  action    TEXT NOT NULL,
  uid       BIGINT NOT NULL,
  app_id    BIGINT NOT NULL,
  target    TEXT NOT NULL,
  old       TEXT NOT NULL,
  new       TEXT NOT NULL
);
CREATE INDEX audit_by_age ON audit (at);
CREATE INDEX audit_by_user ON audit (uid, id) WHERE uid <> 0;
CREATE INDEX audit_by_actor ON audit (actor, id) WHERE actor <> 0;
CREATE INDEX audit_queued ON audit (id) WHERE queued;
