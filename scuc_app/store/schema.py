"""The database's tables. `PRAGMA user_version` counts the migrations that it has been through.

To change the schema, append a migration; never edit one that has been released.
"""

MIGRATIONS: tuple[str, ...] = (
    """
    CREATE TABLE studies (hash TEXT PRIMARY KEY, data BLOB NOT NULL);

    CREATE TABLE scenarios (
        id TEXT PRIMARY KEY,
        workspace TEXT NOT NULL,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL,  -- rises with every save, undo and redo
        step INTEGER NOT NULL,      -- the row of `steps` that is current
        updated REAL NOT NULL,
        opened INTEGER NOT NULL,    -- the highest in a workspace is its current scenario
        deleted REAL
    );
    CREATE INDEX scenarios_by_workspace ON scenarios (workspace, opened);

    CREATE TABLE steps (
        scenario TEXT NOT NULL REFERENCES scenarios ON DELETE CASCADE,
        step INTEGER NOT NULL,
        study TEXT NOT NULL REFERENCES studies,
        PRIMARY KEY (scenario, step)
    );
    CREATE INDEX steps_by_study ON steps (study);

    CREATE TABLE outputs (
        id TEXT PRIMARY KEY,
        key TEXT,                   -- set when a job with the same key may reuse it
        progress TEXT NOT NULL
    );
    CREATE INDEX outputs_by_key ON outputs (key);

    CREATE TABLE parts (
        output TEXT NOT NULL REFERENCES outputs ON DELETE CASCADE,
        name TEXT NOT NULL,
        format TEXT NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (output, name)
    );

    CREATE TABLE jobs (
        id TEXT PRIMARY KEY,
        workspace TEXT NOT NULL,
        scenario TEXT REFERENCES scenarios ON DELETE CASCADE,
        kind TEXT NOT NULL,
        title TEXT NOT NULL,
        study TEXT NOT NULL REFERENCES studies,
        params TEXT NOT NULL,
        state TEXT NOT NULL,        -- 'queued' until it ends; only the server knows whether it is running
        message TEXT NOT NULL DEFAULT '',
        output TEXT REFERENCES outputs,
        reused INTEGER NOT NULL DEFAULT 0,
        created REAL NOT NULL,
        seconds REAL NOT NULL DEFAULT 0
    );
    CREATE INDEX jobs_by_workspace ON jobs (workspace, scenario);
    CREATE INDEX jobs_by_scenario ON jobs (scenario);
    CREATE INDEX jobs_by_study ON jobs (study);
    CREATE INDEX jobs_by_output ON jobs (output);
    """,
)
