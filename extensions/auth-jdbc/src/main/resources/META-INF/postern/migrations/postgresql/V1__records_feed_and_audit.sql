-- One row for each migration that has been applied, by whatever tool.
CREATE TABLE postern_schema (
    version INTEGER PRIMARY KEY
);

-- Keys are bytes, so that no collation or encoding changes their order or their equality.
CREATE TABLE postern_records (
    collection     TEXT    NOT NULL,
    key            BYTEA   NOT NULL,
    version        BIGINT  NOT NULL,
    format         INTEGER NOT NULL,
    data           BYTEA   NOT NULL,
    expires_second BIGINT,
    expires_nano   INTEGER,
    PRIMARY KEY (collection, key)
);
CREATE INDEX postern_records_expiry ON postern_records (expires_second) WHERE expires_second IS NOT NULL;

-- The last version and the last place in the feed. Every commit locks this one row.
CREATE TABLE postern_head (
    id      INTEGER PRIMARY KEY CHECK (id = 1),
    version BIGINT  NOT NULL,
    seq     BIGINT  NOT NULL
);
INSERT INTO postern_head (id, version, seq) VALUES (1, 0, 0);

-- The keys that changed. The mark is random, and tells this history from that of a restored database.
CREATE TABLE postern_feed (
    seq        BIGINT PRIMARY KEY,
    mark       BIGINT NOT NULL,
    collection TEXT   NOT NULL,
    key        BYTEA  NOT NULL
);
INSERT INTO postern_feed (seq, mark, collection, key) VALUES (0, 0, '', '');

CREATE TABLE postern_audit (
    id        BIGINT  GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at_second BIGINT  NOT NULL,
    at_nano   INTEGER NOT NULL,
    type      TEXT    NOT NULL,
    principal TEXT,
    format    INTEGER NOT NULL,
    event     TEXT    NOT NULL
);
CREATE INDEX postern_audit_time ON postern_audit (at_second, at_nano, id);
CREATE INDEX postern_audit_type ON postern_audit (type, at_second, at_nano, id);
CREATE INDEX postern_audit_principal ON postern_audit (principal, at_second, at_nano, id) WHERE principal IS NOT NULL;

INSERT INTO postern_schema (version) VALUES (1);
