-- SQLite and PostgreSQL both run this file. Times are milliseconds since 1970, by the database's clock.

CREATE TABLE snippets (
    id TEXT PRIMARY KEY, -- a hash of `request`
    request TEXT NOT NULL, -- JSON, as the API takes it
    created_at BIGINT NOT NULL
);

CREATE TABLE benchmarks (
    id TEXT PRIMARY KEY,
    request TEXT NOT NULL, -- JSON, as the API takes it
    created_at BIGINT NOT NULL
);

-- One benchmark on one target.
CREATE TABLE jobs (
    benchmark TEXT NOT NULL REFERENCES benchmarks (id) ON DELETE CASCADE,
    position BIGINT NOT NULL,
    target TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'done', 'failed')),
    attempts BIGINT NOT NULL DEFAULT 0,
    -- While it runs: the secret that lets one worker finish it, when that lapses, and how far the worker is.
    lease TEXT UNIQUE,
    lease_ends_at BIGINT,
    stage TEXT,
    worker TEXT,
    measurement TEXT, -- JSON, once it is done
    error TEXT, -- once it has failed
    created_at BIGINT NOT NULL,
    finished_at BIGINT,
    PRIMARY KEY (benchmark, position)
);

CREATE INDEX jobs_by_status ON jobs (status, created_at);

CREATE TABLE workers (
    id TEXT PRIMARY KEY,
    profile TEXT NOT NULL, -- JSON, as the API gives it
    seen_at BIGINT NOT NULL
);
