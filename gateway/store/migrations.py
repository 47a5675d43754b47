"""The database's formats. A released migration is never edited: add the next one.

Dates and times are ISO text in site-local time. JSON columns hold the structures of `processes`.
"""

_FORMAT_1 = [
    """CREATE TABLE agents (
        sector TEXT NOT NULL, code TEXT NOT NULL, name TEXT NOT NULL, role TEXT NOT NULL,
        status TEXT NOT NULL, encoding TEXT NOT NULL, mailbox TEXT NOT NULL,
        PRIMARY KEY (sector, code)
    )""",
    """CREATE TABLE points (
        id INTEGER PRIMARY KEY, sector TEXT NOT NULL,
        key TEXT NOT NULL,  -- the first 20 characters of the CUPS
        cups TEXT NOT NULL, installation TEXT NOT NULL, meters TEXT, products TEXT, self_consumption TEXT,
        self_consumption_since TEXT,  -- when a case last changed it
        replaced_meters TEXT,  -- old number to new, as operators reported
        UNIQUE (key, sector)
    )""",
    """CREATE TABLE contracts (
        id INTEGER PRIMARY KEY, point_id INTEGER NOT NULL REFERENCES points, since TEXT NOT NULL,
        case_id INTEGER REFERENCES cases,  -- null for an imported version
        superseded INTEGER NOT NULL DEFAULT 0,  -- a later import corrected it
        holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,  -- folded, for searching
        data TEXT NOT NULL
    )""",
    "CREATE INDEX contracts_point ON contracts (point_id, since)",
    "CREATE INDEX contracts_holder ON contracts (holder_id, holder_name, point_id) WHERE superseded = 0",
    """CREATE TRIGGER contracts_kept BEFORE DELETE ON contracts
       BEGIN SELECT RAISE(ABORT, 'the contract history is append-only'); END""",
    """CREATE TABLE readings (
        point_id INTEGER NOT NULL REFERENCES points, day TEXT NOT NULL, meter TEXT NOT NULL,
        period TEXT NOT NULL, magnitude TEXT NOT NULL, value TEXT NOT NULL, kind TEXT NOT NULL,
        reset INTEGER NOT NULL, source TEXT NOT NULL,
        PRIMARY KEY (point_id, day, meter, period, magnitude)
    ) WITHOUT ROWID""",
    """CREATE TABLE cases (
        id INTEGER PRIMARY KEY AUTOINCREMENT, sector TEXT NOT NULL, process TEXT NOT NULL,
        sender TEXT NOT NULL, code TEXT NOT NULL, code_key TEXT NOT NULL, cups TEXT NOT NULL,
        cups_key TEXT NOT NULL, received TEXT NOT NULL, holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,
        state TEXT NOT NULL, other TEXT NOT NULL, parent INTEGER, answer_due TEXT, answered TEXT,
        accepted TEXT, closed TEXT, reasons TEXT NOT NULL, erased INTEGER NOT NULL DEFAULT 0,
        data TEXT NOT NULL
    )""",
    "CREATE INDEX cases_cups ON cases (cups_key, closed)",
    "CREATE INDEX cases_code ON cases (code_key)",
    # It holds all that the monthly report reads, in the order in which that groups it.
    """CREATE INDEX cases_received
       ON cases (received, process, sender, answer_due, answered, accepted, closed, state, reasons, parent)""",
    "CREATE INDEX cases_open ON cases (state) WHERE closed IS NULL",
    """CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        claim TEXT, entry INTEGER NOT NULL,  -- which claimed file, and which entry of it if a ZIP
        name TEXT NOT NULL, mailbox TEXT NOT NULL, received_at TEXT NOT NULL,
        outcome TEXT NOT NULL, kept_as TEXT, report_en TEXT, report_es TEXT
    )""",
    "CREATE TABLE contents (file_id INTEGER PRIMARY KEY REFERENCES files, content BLOB NOT NULL)",
    "CREATE UNIQUE INDEX files_claim ON files (claim, entry)",
    "CREATE UNIQUE INDEX files_kept ON files (kept_as) WHERE kept_as IS NOT NULL",
    "CREATE INDEX files_unfinished ON files (id) WHERE outcome = 'processing'",
    """CREATE TABLE messages (
        id INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT NOT NULL, sector TEXT NOT NULL, process TEXT NOT NULL,
        step TEXT NOT NULL, sender TEXT NOT NULL, recipient TEXT NOT NULL, code TEXT NOT NULL,
        cups TEXT NOT NULL, case_id INTEGER REFERENCES cases,
        outcome TEXT NOT NULL,  -- 'sent' for an outgoing one
        kind TEXT,  -- outgoing: what it means
        file_id INTEGER REFERENCES files, position INTEGER, fingerprint BLOB,  -- incoming
        cause_en TEXT, cause_es TEXT,  -- incoming, not decided
        content BLOB  -- outgoing, or one request of a batch
    )""",
    "CREATE INDEX messages_case ON messages (case_id)",
    "CREATE INDEX messages_file ON messages (file_id) WHERE file_id IS NOT NULL",
    "CREATE INDEX messages_seen ON messages (fingerprint) WHERE fingerprint IS NOT NULL",
    "CREATE INDEX messages_cancellation ON messages (sender, ltrim(code, '0')) WHERE process = 'A1_03'",
    """CREATE TABLE publications (
        id INTEGER PRIMARY KEY AUTOINCREMENT, area TEXT NOT NULL, mailbox TEXT NOT NULL, name TEXT NOT NULL,
        sector TEXT NOT NULL, agent TEXT NOT NULL,
        message_id INTEGER REFERENCES messages, file_id INTEGER REFERENCES files,
        content BLOB,  -- where it is neither the message's nor the file's
        state TEXT NOT NULL,  -- pending, staged, published
        queued_at TEXT NOT NULL, published_at TEXT,
        delivered_at TEXT, delivered_to TEXT
    )""",
    "CREATE INDEX publications_waiting ON publications (id) WHERE state != 'published'",
    "CREATE INDEX publications_undelivered ON publications (id) WHERE area = 'outbox' AND delivered_at IS NULL",
    "CREATE INDEX publications_message ON publications (message_id)",
    "CREATE INDEX publications_file ON publications (file_id) WHERE file_id IS NOT NULL",
    """CREATE TABLE trail (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, at TEXT NOT NULL,
        kind TEXT NOT NULL, actor TEXT NOT NULL, rule TEXT NOT NULL, text_en TEXT NOT NULL,
        text_es TEXT NOT NULL, message_id INTEGER REFERENCES messages,
        private TEXT  -- the only column that may hold personal data, and the only one that can be erased
    )""",
    "CREATE INDEX trail_case ON trail (case_id)",
    """CREATE TRIGGER trail_kept BEFORE DELETE ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END""",
    """CREATE TRIGGER trail_unchanged
       BEFORE UPDATE OF id, case_id, at, kind, actor, rule, text_en, text_es, message_id ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END""",
    """CREATE TRIGGER trail_only_erased BEFORE UPDATE OF private ON trail WHEN new.private IS NOT NULL
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END""",
    """CREATE TABLE timers (
        case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL, due TEXT NOT NULL,
        failed_on TEXT,  -- it is tried again the next day, or by `retry`
        PRIMARY KEY (case_id, kind)
    ) WITHOUT ROWID""",
    "CREATE INDEX timers_due ON timers (due)",
    """CREATE TABLE worklist (
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL,
        case_id INTEGER REFERENCES cases, file_id INTEGER REFERENCES files,
        follows_case INTEGER NOT NULL,  -- the case's state opens and closes it, not a person
        text_en TEXT NOT NULL, text_es TEXT NOT NULL, due TEXT,
        opened_at TEXT NOT NULL, closed_at TEXT, closed_by TEXT
    )""",
    "CREATE INDEX worklist_open ON worklist (case_id) WHERE closed_at IS NULL",
    "CREATE INDEX worklist_file ON worklist (file_id) WHERE file_id IS NOT NULL",
    """CREATE TABLE charges (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL,
        payer TEXT NOT NULL, first_day TEXT NOT NULL, last_day TEXT NOT NULL, recorded TEXT NOT NULL
    )""",
    "CREATE INDEX charges_case ON charges (case_id)",
    """CREATE TABLE users (
        name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password_hash TEXT NOT NULL,
        single_use INTEGER NOT NULL DEFAULT 0
    )""",
    """CREATE TABLE logins (
        token_hash TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        expires REAL NOT NULL
    )""",
]

# The JSON structures have new fields too, all with defaults. An open case keeps its deadlines, since they are
# stored with it, and since it lacks the mark that the decree applied when it arrived.
_FORMAT_2 = ["ALTER TABLE points ADD COLUMN certificate TEXT"]

_FORMAT_3 = [
    # Empty on a site that is upgraded, which takes its folders as it finds them.
    "CREATE TABLE folders (name TEXT PRIMARY KEY, mark TEXT NOT NULL, is_mount INTEGER NOT NULL)",
    """CREATE TABLE forgotten (  -- messages that were answered after the backup that was restored
        fingerprint BLOB NOT NULL,  -- or a request's process, sender, code and point
        answered_at TEXT NOT NULL,
        file_id INTEGER REFERENCES files  -- in a further row: a repeat of it that was set aside
    )""",
    "CREATE INDEX forgotten_seen ON forgotten (fingerprint)",
    """CREATE TABLE suspensions (  -- electricity points that may be cut, with no open case to count the months
        point_id INTEGER PRIMARY KEY REFERENCES points,
        look_on TEXT,
        ends TEXT,  -- as the last look found it
        reached INTEGER NOT NULL DEFAULT 0,  -- that end has come, and was dealt with
        item INTEGER REFERENCES worklist,  -- by telling a person
        doubted INTEGER NOT NULL DEFAULT 0  -- a restore forgot messages about the point
    )""",
    "CREATE INDEX suspensions_due ON suspensions (look_on)",
    """INSERT INTO suspensions (point_id, look_on)
       SELECT DISTINCT point_id, '' FROM contracts JOIN points ON points.id = point_id
       WHERE sector = 'electricity' AND superseded = 0 AND json_extract(data, '$.status') = 'suspended'""",
]

_BEFORE_THE_FEED = "INSERT INTO changes (at, source, actor, kind, point_id, case_id, ref, day_order, data, erased) "

_FORMAT_4 = [
    # The id of the version that this one corrects, whose place it takes among those of its day.
    "ALTER TABLE contracts ADD COLUMN place INTEGER",
    """CREATE TABLE changes (
        seq INTEGER PRIMARY KEY, at TEXT NOT NULL, source TEXT NOT NULL, actor TEXT NOT NULL, kind TEXT NOT NULL,
        point_id INTEGER REFERENCES points, case_id INTEGER REFERENCES cases,
        ref INTEGER,  -- a contract version, a charge, or the last entry that a restore kept
        day_order INTEGER, data TEXT, erased INTEGER NOT NULL DEFAULT 0
    )""",
    """CREATE TRIGGER changes_kept BEFORE DELETE ON changes
       BEGIN SELECT RAISE(ABORT, 'the feed is append-only'); END""",
    "CREATE TABLE exports (at TEXT NOT NULL, kind TEXT NOT NULL, actor TEXT NOT NULL)",
    """CREATE TABLE tokens (
        name TEXT PRIMARY KEY COLLATE NOCASE, hash TEXT NOT NULL, made_at TEXT NOT NULL, made_by TEXT NOT NULL
    )""",
    """CREATE TABLE corrections (
        id INTEGER PRIMARY KEY, point_id INTEGER NOT NULL REFERENCES points,
        at TEXT NOT NULL, source TEXT NOT NULL, actor TEXT NOT NULL,
        since TEXT,  -- of the version, or null for a fact of the point
        name TEXT NOT NULL, old TEXT, new TEXT  -- a column of the import; the values are null once erased
    )""",
    "CREATE INDEX corrections_point ON corrections (point_id)",
    """CREATE TABLE answers (  -- to the questions of earlier imports
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, name TEXT NOT NULL,
        scope TEXT NOT NULL,  -- the sector or the file's layout, where it holds only there
        written TEXT NOT NULL,  -- folded; empty for a value that is missing
        meant TEXT NOT NULL, at TEXT NOT NULL, actor TEXT NOT NULL,
        UNIQUE (kind, name, scope, written)
    )""",
    # The feed begins with what the cases have changed so far.
    f"""{_BEFORE_THE_FEED}
        SELECT (SELECT max(received) FROM cases WHERE cups_key = p.key) || 'T00:00:00', 'case', '', 'meter', p.id,
            NULL, NULL, NULL, json_object('replaces', m.key, 'number', m.value), 0
        FROM points p, json_each(p.replaced_meters) m WHERE p.replaced_meters IS NOT NULL ORDER BY p.id""",
    f"""{_BEFORE_THE_FEED}
        SELECT day || 'T00:00:00', 'case', '', 'reading', point_id, NULL, NULL, NULL,
            json_object('meter', meter, 'day', day, 'value', value, 'kind', kind, 'period', period,
                        'magnitude', magnitude, 'reset', json(iif(reset, 'true', 'false'))), 0
        FROM readings WHERE source IN ('operator', 'request') ORDER BY day, point_id""",
    f"""{_BEFORE_THE_FEED}
        SELECT self_consumption_since || 'T00:00:00', 'case', '', 'self_consumption', id, NULL, NULL, NULL,
            coalesce(self_consumption, '[]'), 0
        FROM points WHERE self_consumption_since IS NOT NULL ORDER BY id""",
    f"""{_BEFORE_THE_FEED}
        SELECT max(v.since) || 'T00:00:00', 'case', '', 'products', p.id, NULL, NULL, NULL, p.products, 0
        FROM points p JOIN contracts v ON v.point_id = p.id
        WHERE p.products IS NOT NULL AND v.case_id IS NOT NULL GROUP BY p.id ORDER BY p.id""",
    f"""{_BEFORE_THE_FEED}
        SELECT v.since || 'T00:00:00', 'case', '', 'contract', v.point_id, v.case_id, v.id,
            (SELECT count(*) FROM contracts o WHERE o.point_id = v.point_id AND o.since = v.since
             AND o.superseded = 0 AND (o.case_id IS NULL OR o.id <= v.id)), NULL, c.erased
        FROM contracts v JOIN cases c ON c.id = v.case_id WHERE v.superseded = 0 ORDER BY v.id""",
    f"""{_BEFORE_THE_FEED}
        SELECT h.recorded || 'T00:00:00', 'case', '', 'charge', p.id, h.case_id, h.id, NULL, NULL, 0
        FROM charges h JOIN cases c ON c.id = h.case_id
        LEFT JOIN points p ON p.key = c.cups_key AND p.sector = c.sector ORDER BY h.id""",
]

# A request can have `details`, and a case can be `announced`.
_FORMAT_5 = [
    """CREATE TABLE endings (  -- points with a contract version that has an end date
        point_id INTEGER PRIMARY KEY REFERENCES points,
        look_on TEXT NOT NULL,
        foreseen TEXT,  -- the end date, where it was known before it came
        reached TEXT  -- the last end date that was dealt with
    )""",
    "CREATE INDEX endings_due ON endings (look_on)",
    """INSERT INTO endings (point_id, look_on)
       SELECT DISTINCT point_id, '' FROM contracts
       WHERE superseded = 0 AND json_extract(data, '$.end_date') NOT NULL""",
]

# A case can be a complaint, with its `handling`, and can be `resolved`.
_FORMAT_6 = ["CREATE INDEX messages_annulment ON messages (sender, ltrim(code, '0')) WHERE process = 'A1_46'"]

# With IN, SQLite would build a table of the four values for each row that is written.
_UNDECIDED = "(outcome = 'refused' OR outcome = 'set_aside' OR outcome = 'failed' OR outcome = 'handed_on')"
_UNINDEXED = "BEGIN INSERT INTO unindexed VALUES (new.{}) ON CONFLICT DO NOTHING; END"

# A case can have `answer_missed` and a change of meter, and a user can be a `technician`.
_FORMAT_7 = [
    """INSERT INTO timers (case_id, kind, due) SELECT id, 'answer_missed', date(answer_due, '+1 day') FROM cases
       WHERE closed IS NULL AND state IN ('held', 'consulting') AND accepted IS NULL AND answer_due NOT NULL""",
    f"CREATE INDEX files_undecided ON files (id, name) WHERE {_UNDECIDED}",
    f"CREATE INDEX messages_undecided ON messages (file_id, sender, code, cups) WHERE {_UNDECIDED}",
    "CREATE TABLE unread (file_id INTEGER PRIMARY KEY REFERENCES files)  -- its sender and limit are yet to be noted",
    """INSERT INTO unread SELECT DISTINCT file_id FROM worklist
       WHERE kind = 'set_aside' OR (kind IN ('failed', 'handed_on') AND closed_at IS NULL)""",
    "ALTER TABLE points ADD COLUMN fitted_meters TEXT",  # as the crews described them
    """CREATE TABLE jobs (  -- field work that was given out or printed
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases,
        technician TEXT NOT NULL COLLATE NOCASE, day TEXT, printed_at TEXT, ended_at TEXT,
        item INTEGER REFERENCES worklist  -- that says to call the crew back
    )""",
    "CREATE UNIQUE INDEX jobs_open ON jobs (case_id) WHERE ended_at IS NULL",
    "CREATE INDEX jobs_case ON jobs (case_id)",
    "CREATE INDEX jobs_recalled ON jobs (item) WHERE item IS NOT NULL",
    """CREATE TABLE letters (  -- to consumers
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, at TEXT NOT NULL, news TEXT NOT NULL,
        addressee TEXT NOT NULL, text TEXT NOT NULL,
        email TEXT NOT NULL,  -- empty for one to print
        done_at TEXT
    )""",
    "CREATE INDEX letters_case ON letters (case_id)",
    "CREATE INDEX letters_waiting ON letters (id) WHERE done_at IS NULL",
    "CREATE TABLE digests (day TEXT PRIMARY KEY, at TEXT NOT NULL, last_item INTEGER NOT NULL)",
    """CREATE TABLE alerts (  -- the limits that the office has been mailed
        due TEXT NOT NULL, subject TEXT NOT NULL, PRIMARY KEY (due, subject)
    ) WITHOUT ROWID""",
    "CREATE TABLE mail_trouble (since TEXT NOT NULL, text_en TEXT NOT NULL, text_es TEXT NOT NULL)",
    "CREATE INDEX worklist_case ON worklist (case_id, kind) WHERE case_id IS NOT NULL",
    # The words by which each point is found, under its id. `unindexed` lists those that may be out of date.
    "CREATE VIRTUAL TABLE finder USING fts5 (words, tokenize = 'trigram case_sensitive 1', detail = none)",
    "CREATE TABLE unindexed (point_id INTEGER PRIMARY KEY)",
    "INSERT INTO unindexed SELECT id FROM points",
    f"CREATE TRIGGER points_added AFTER INSERT ON points {_UNINDEXED.format('id')}",
    f"""CREATE TRIGGER points_changed AFTER UPDATE OF installation, meters, replaced_meters ON points
        {_UNINDEXED.format("id")}""",
    f"CREATE TRIGGER contracts_superseded AFTER UPDATE OF superseded ON contracts {_UNINDEXED.format('point_id')}",
    f"""CREATE TRIGGER contracts_added AFTER INSERT ON contracts WHEN new.case_id IS NULL OR NOT EXISTS (
            SELECT 1 FROM contracts WHERE point_id = new.point_id AND id < new.id AND superseded = 0
            AND json_extract(data, '$.holder', '$.contract_code')
                = json_extract(new.data, '$.holder', '$.contract_code')
        ) {_UNINDEXED.format("point_id")}""",
]

# A case has the interlock's marks, and can be a cut check. `suspensions` has gas points too.
_FORMAT_8 = [
    "ALTER TABLE points ADD COLUMN cautions TEXT",
    # The interlock looks at each open case once, and at each supply that may be essential and cut.
    """INSERT OR IGNORE INTO timers (case_id, kind, due) SELECT id, 'new_reading', received FROM cases
       WHERE closed IS NULL AND process NOT IN ('R1', 'A1_48')""",
    # And at each request that declared its supply essential in vain.
    """INSERT OR IGNORE INTO timers (case_id, kind, due) SELECT id, 'new_reading', received FROM cases
       WHERE state IN ('rejected', 'cancelled') AND trim(json_extract(data, '$.request.terms.essential'), '0') != ''""",
    """INSERT INTO suspensions (point_id, look_on)
       SELECT DISTINCT point_id, '' FROM contracts WHERE superseded = 0 AND json_extract(data, '$.status') = 'suspended'
           AND trim(json_extract(data, '$.essential'), '0') != ''
       ON CONFLICT (point_id) DO UPDATE SET look_on = ''""",
    # A cut that was made ahead of its case's date. That look puts it in the registry.
    """UPDATE cases SET data = json_set(data, '$.cut_made', json('true'))
       WHERE closed IS NULL AND process IN ('B1', 'A1_04', 'A1_44') AND json_extract(data, '$.work_done') NOT NULL
           AND json_extract(data, '$.request.kind') NOT IN ('09', 'A10002')
           AND id NOT IN (SELECT parent FROM cases WHERE closed IS NULL AND parent NOT NULL)""",
    """CREATE TABLE prorations (  -- estimates that a large gas customer's next real reading will correct
        case_id INTEGER NOT NULL REFERENCES cases, meter TEXT NOT NULL,
        point_id INTEGER NOT NULL REFERENCES points, day TEXT NOT NULL,
        value TEXT,  -- the last that was put in the feed
        PRIMARY KEY (case_id, meter)
    ) WITHOUT ROWID""",
    # An id is searched for without an old NIE's zero, and with a short DNI's.
    *(
        f"UPDATE {table} SET holder_id = {key} WHERE holder_id GLOB '{pattern}'"
        for table in ("contracts", "cases")
        for key, pattern in (
            ("'X' || substr(holder_id, 3)", f"X0{'[0-9]' * 7}[A-Z]"),
            ("substr('00' || holder_id, -9)", f"{'[0-9]' * 7}[A-Z]"),
            ("substr('00' || holder_id, -9)", f"{'[0-9]' * 6}[A-Z]"),
        )
    ),
]

# An installation can say that it has self-consumption. A point with no row in `last_lists` takes its imported values.
_FORMAT_9 = [
    """CREATE TABLE last_lists (  -- what the last list of each kind said of a point
        point_id INTEGER NOT NULL REFERENCES points, kind TEXT NOT NULL, data TEXT NOT NULL,
        digest BLOB,  -- of its rows, while they agree with the registry
        version_id INTEGER NOT NULL, correction_id INTEGER NOT NULL,  -- the point's last, when the list was imported
        PRIMARY KEY (kind, point_id)
    )""",
    "ALTER TABLE corrections ADD COLUMN file TEXT",
    # An imported version that comes after an activation of its own day.
    "ALTER TABLE contracts ADD COLUMN follows INTEGER NOT NULL DEFAULT 0",
    "CREATE INDEX changes_lists ON changes (point_id) WHERE kind IN ('products', 'self_consumption')",
    """CREATE TABLE municipalities (
        code TEXT PRIMARY KEY, name TEXT NOT NULL, by_hand INTEGER NOT NULL
    ) WITHOUT ROWID""",
    # Which kind of essential supply a "Sí" means is asked each time.
    """DELETE FROM answers WHERE name = 'essential'
       AND written IN ('s', 'si', 'y', 'yes', 'true', 'verdadero', '1', '1.0', '-1', 'x')""",
]

# A last list remembers the values that it has left.
_FORMAT_10 = [
    "CREATE TABLE marks (name TEXT PRIMARY KEY, value INTEGER NOT NULL) WITHOUT ROWID",
    "INSERT INTO marks SELECT 'unscrubbed', 1 WHERE EXISTS (SELECT 1 FROM cases WHERE erased)",
    """CREATE TABLE owed_mail (  -- what one of the office's addresses was refused, while another got it
        id INTEGER PRIMARY KEY AUTOINCREMENT, recipient TEXT NOT NULL, at TEXT NOT NULL,
        subject TEXT NOT NULL, body TEXT NOT NULL
    )""",
    "CREATE INDEX cases_open_requests ON cases (cups_key) WHERE closed IS NULL AND process NOT IN ('R1', 'A1_48')",
    """CREATE INDEX cases_open_complaints
       ON cases (cups_key, coalesce(json_extract(data, '$.request.particulars'), '[]'))
       WHERE closed IS NULL AND process IN ('R1', 'A1_48')""",
]

_PLANNED = "process IN ('B2', 'M2') AND closed IS NULL AND state = 'accepted'"
_LAST_REPORT = """FROM (SELECT case_id, text_en, private, max(id) FROM trail
        WHERE case_id IN (SELECT id FROM cases WHERE closed IS NULL) AND kind = 'decided' AND text_en LIKE 'Reported %'
        GROUP BY case_id) last
    WHERE last.case_id = cases.id"""

# A case keeps its earlier limits and that of its notice, the start of a pause in which it closed, and its last report.
_FORMAT_11 = [
    "ALTER TABLE agents ADD COLUMN register_code TEXT NOT NULL DEFAULT ''",
    """UPDATE cases SET data = json_set(data, '$.stopped_on', day)
       FROM (SELECT case_id, min(substr(at, 1, 10)) AS day FROM trail t
             WHERE kind = 'decided' AND (text_en LIKE 'Paused: %' OR text_en LIKE 'Stopped until %') AND NOT EXISTS (
                 SELECT 1 FROM trail WHERE case_id = t.case_id AND id > t.id AND text_en LIKE 'Resumed%')
             GROUP BY case_id)
       WHERE id = case_id AND closed NOT NULL""",
    # The limit by which the monthly report judges its execution, and the day on which that ceased to run.
    "ALTER TABLE cases ADD COLUMN limit_due TEXT",
    "ALTER TABLE cases ADD COLUMN limit_ended TEXT",
    "DROP INDEX cases_received",
    """UPDATE cases SET limit_due = due, limit_ended = coalesce(min(done, stopped), done, stopped)
       FROM (SELECT id AS own, coalesce(json_extract(data, '$.limit'), json_extract(data, '$.field_due')) AS due,
                 coalesce(json_extract(data, '$.paused_on'), json_extract(data, '$.stopped_on'), closed) AS stopped,
                 CASE WHEN process IN ('R1', 'A1_48') THEN iif(state = 'resolved', closed, NULL)
                     WHEN json_extract(data, '$.field_work') AND NOT coalesce(
                         json_extract(data, '$.limit_source') IN ('rd88-18.2', 'rd88-38.6')
                         OR (json_extract(data, '$.limit_source') = 'asked' AND json_extract(data, '$.decree')
                             AND process IN ('C1', 'C2', 'M1')), 0) THEN json_extract(data, '$.work_done')
                     ELSE iif(state = 'activated', closed, NULL) END AS done
             FROM cases)
       WHERE id = own AND due NOT NULL AND (done NOT NULL OR stopped IS NULL OR stopped > due)
           AND process NOT IN ('B2', 'M2', 'CORTE-E', 'CORTE-G')""",
    """CREATE INDEX cases_received ON cases (received, process, sender, answer_due, answered, accepted, closed, state,
       reasons, limit_due, limit_ended, parent)""",
    f"""UPDATE cases SET data = json_set(data, '$.appointment', substr(text_en, -10))
        {_LAST_REPORT} AND text_en GLOB '*, for [0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]'""",
    f"UPDATE cases SET data = json_set(data, '$.report_note', private) {_LAST_REPORT} AND private NOT NULL",
    # The limit of a message that opened no case.
    "ALTER TABLE messages ADD COLUMN due TEXT",
    "ALTER TABLE messages ADD COLUMN due_source TEXT",
    f"""UPDATE messages SET due = (SELECT min(due) FROM worklist
            WHERE file_id = messages.file_id AND (kind = 'handed_on') = (outcome = 'handed_on')) WHERE {_UNDECIDED}""",
    "CREATE INDEX messages_received ON messages (at) WHERE file_id NOT NULL",
    # How a person closed an item. A file that is tried again is stored again, with the time of its first receipt.
    "ALTER TABLE worklist ADD COLUMN dismissed INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE worklist ADD COLUMN retried_as INTEGER REFERENCES files",
    """UPDATE worklist SET retried_as = again
       FROM (SELECT m.file_id AS first, min(n.file_id) AS again
             FROM messages m JOIN messages n USING (at, process, step, sender, code, cups)
                 JOIN files g ON g.id = n.file_id
             WHERE m.file_id IN (SELECT file_id FROM worklist WHERE closed_at NOT NULL) AND m.code != ''
                 AND n.file_id > m.file_id AND g.claim IS NULL
             GROUP BY m.file_id)
       WHERE file_id = first AND closed_at NOT NULL""",
    # Of a file that was never read, only the name tells.
    """UPDATE worklist SET retried_as = again
       FROM (SELECT f.id AS first, min(g.id) AS again FROM files f JOIN files g USING (received_at, mailbox)
             WHERE f.id IN (SELECT file_id FROM worklist WHERE closed_at NOT NULL) AND f.name != 'file-' || f.id
                 AND NOT EXISTS (SELECT 1 FROM messages WHERE file_id = f.id AND code != '')
                 AND g.id > f.id AND g.claim IS NULL
                 AND (NOT instr(g.name, '/') AND substr('/' || f.name, -1 - length(g.name)) = '/' || g.name
                      OR instr(g.name, f.name || '/') = 1)
             GROUP BY f.id)
       WHERE file_id = first AND closed_at NOT NULL""",
    """UPDATE worklist SET dismissed = 1
       WHERE closed_at NOT NULL AND closed_by != 'gateway' AND NOT follows_case AND retried_as IS NULL""",
    "CREATE INDEX worklist_dismissed ON worklist (closed_at, id) WHERE dismissed",
    f"""INSERT INTO worklist (kind, case_id, follows_case, text_en, text_es, due, opened_at)
        SELECT 'planned', id, 1,
            iif(process = 'B2', 'The contract will end by itself', 'The change will be made by itself'),
            iif(process = 'B2', 'El contrato causará baja por sí solo', 'El cambio se aplicará por sí solo'),
            json_extract(data, '$.planned'), received || 'T00:00:00'
        FROM cases WHERE {_PLANNED} ORDER BY id""",
    """CREATE TABLE job_holders (  -- every technician who has had a job
        job_id INTEGER NOT NULL REFERENCES jobs, technician TEXT NOT NULL COLLATE NOCASE, UNIQUE (job_id, technician)
    )""",
    "INSERT INTO job_holders SELECT id, technician FROM jobs WHERE technician != ''",
    """UPDATE jobs SET technician = ''
       WHERE ended_at IS NULL AND technician NOT IN (SELECT name FROM users WHERE role = 'technician')""",
    # A letter that was never sent, since a later one made it untrue.
    "ALTER TABLE letters ADD COLUMN dropped INTEGER NOT NULL DEFAULT 0",
    """UPDATE letters SET dropped = 1, done_at = at WHERE done_at IS NULL AND news IN ('accepted', 'announced')
       AND case_id IN (SELECT case_id FROM letters WHERE news IN ('cancelled', 'failed', 'withdrawn'))""",
]

MIGRATIONS = [
    *(_FORMAT_1, _FORMAT_2, _FORMAT_3, _FORMAT_4, _FORMAT_5),
    *(_FORMAT_6, _FORMAT_7, _FORMAT_8, _FORMAT_9, _FORMAT_10, _FORMAT_11),
]
