-- A database as the first release wrote it. Never edit this: every later release must still open it.
PRAGMA application_id = 1399871337;
PRAGMA user_version = 1;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, command TEXT NOT NULL, state TEXT NOT NULL, title TEXT,
    summary TEXT, created REAL NOT NULL, started REAL, finished REAL, interruptions INTEGER NOT NULL DEFAULT 0,
    problem TEXT
);
CREATE INDEX jobs_by_end ON jobs (finished);
CREATE TABLE documents (
    job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE, name TEXT NOT NULL, content BLOB NOT NULL,
    PRIMARY KEY (job, name)
);
INSERT INTO jobs VALUES (1, 'done', 'evaluate', 'done', 'One pump', NULL, 1700000000, 1700000001, 1700000002, 0, NULL);
INSERT INTO jobs VALUES (2, 'failed', 'optimize', 'failed', NULL, NULL, 1700000003, 1700000004, 1700000005, 0,
    '{"code": "bad-input", "detail": "study.yaml, line 3: groups.pump.life: must be positive", "mistakes":
    [{"message": "must be positive", "path": "groups.pump.life", "file": "study.yaml", "line": 3}]}');
INSERT INTO jobs VALUES (3, 'running', 'evaluate', 'running', NULL, NULL, 1700000006, 1700000007, NULL, 0, NULL);
INSERT INTO jobs VALUES (4, 'queued', 'evaluate', 'queued', NULL, NULL, 1700000008, NULL, NULL, 0, NULL);
INSERT INTO documents SELECT id, 'request', CAST('{"study": "groups: {pump: {life: 9, repair: 1}}"}' AS BLOB) FROM jobs;
INSERT INTO documents VALUES ('done', 'json', CAST('{"measures": {"availability": 0.9}}' AS BLOB));
