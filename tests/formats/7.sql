-- A database of format 7, as its release wrote it. Never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE "_sqlite_migrations" (
   "id" INTEGER PRIMARY KEY,
   "migration_set" TEXT,
   "name" TEXT,
   "applied_at" TEXT
);
INSERT INTO "_sqlite_migrations" VALUES(1,'atr-gateway','0001','2026-12-24 05:25:40.289190+00:00');
INSERT INTO "_sqlite_migrations" VALUES(2,'atr-gateway','0002','2026-12-24 05:25:40.293031+00:00');
INSERT INTO "_sqlite_migrations" VALUES(3,'atr-gateway','0003','2026-12-24 05:25:40.294928+00:00');
INSERT INTO "_sqlite_migrations" VALUES(4,'atr-gateway','0004','2026-12-24 05:25:40.298475+00:00');
INSERT INTO "_sqlite_migrations" VALUES(5,'atr-gateway','0005','2026-12-24 05:25:40.300254+00:00');
INSERT INTO "_sqlite_migrations" VALUES(6,'atr-gateway','0006','2026-12-24 05:25:40.301544+00:00');
INSERT INTO "_sqlite_migrations" VALUES(7,'atr-gateway','0007','2026-12-24 05:25:40.306868+00:00');
CREATE TABLE agents (
        sector TEXT NOT NULL, code TEXT NOT NULL, name TEXT NOT NULL, role TEXT NOT NULL,
        status TEXT NOT NULL, encoding TEXT NOT NULL, mailbox TEXT NOT NULL,
        PRIMARY KEY (sector, code)
    );
INSERT INTO "agents" VALUES('electricity','1001','Agente 1001','retailer','active','UTF-8','1001');
INSERT INTO "agents" VALUES('electricity','1002','Agente 1002','retailer','active','UTF-8','1002');
INSERT INTO "agents" VALUES('electricity','1003','Agente 1003','retailer','active','UTF-8','1003');
INSERT INTO "agents" VALUES('electricity','1666','Agente 1666','retailer','disqualified','UTF-8','1666');
INSERT INTO "agents" VALUES('electricity','1900','Agente 1900','last_resort','active','UTF-8','1900');
INSERT INTO "agents" VALUES('gas','1001','Agente 1001','retailer','active','UTF-8','1001');
INSERT INTO "agents" VALUES('gas','1002','Agente 1002','retailer','active','UTF-8','1002');
INSERT INTO "agents" VALUES('gas','1003','Agente 1003','retailer','active','UTF-8','1003');
INSERT INTO "agents" VALUES('gas','1666','Agente 1666','retailer','disqualified','UTF-8','1666');
INSERT INTO "agents" VALUES('gas','1900','Agente 1900','last_resort','active','UTF-8','1900');
CREATE TABLE alerts (  -- the limits that the office has been mailed
        due TEXT NOT NULL, subject TEXT NOT NULL, PRIMARY KEY (due, subject)
    ) WITHOUT ROWID;
CREATE TABLE answers (  -- to the questions of earlier imports
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, name TEXT NOT NULL,
        scope TEXT NOT NULL,  -- the sector or the file's layout, where it holds only there
        written TEXT NOT NULL,  -- folded; empty for a value that is missing
        meant TEXT NOT NULL, at TEXT NOT NULL, actor TEXT NOT NULL,
        UNIQUE (kind, name, scope, written)
    );
CREATE TABLE cases (
        id INTEGER PRIMARY KEY AUTOINCREMENT, sector TEXT NOT NULL, process TEXT NOT NULL,
        sender TEXT NOT NULL, code TEXT NOT NULL, code_key TEXT NOT NULL, cups TEXT NOT NULL,
        cups_key TEXT NOT NULL, received TEXT NOT NULL, holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,
        state TEXT NOT NULL, other TEXT NOT NULL, parent INTEGER, answer_due TEXT, answered TEXT,
        accepted TEXT, closed TEXT, reasons TEXT NOT NULL, erased INTEGER NOT NULL DEFAULT 0,
        data TEXT NOT NULL
    );
CREATE TABLE changes (
        seq INTEGER PRIMARY KEY, at TEXT NOT NULL, source TEXT NOT NULL, actor TEXT NOT NULL, kind TEXT NOT NULL,
        point_id INTEGER REFERENCES points, case_id INTEGER REFERENCES cases,
        ref INTEGER,  -- a contract version, a charge, or the last entry that a restore kept
        day_order INTEGER, data TEXT, erased INTEGER NOT NULL DEFAULT 0
    );
CREATE TABLE charges (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL,
        payer TEXT NOT NULL, first_day TEXT NOT NULL, last_day TEXT NOT NULL, recorded TEXT NOT NULL
    );
CREATE TABLE contents (file_id INTEGER PRIMARY KEY REFERENCES files, content BLOB NOT NULL);
CREATE TABLE contracts (
        id INTEGER PRIMARY KEY, point_id INTEGER NOT NULL REFERENCES points, since TEXT NOT NULL,
        case_id INTEGER REFERENCES cases,  -- null for an imported version
        superseded INTEGER NOT NULL DEFAULT 0,  -- a later import corrected it
        holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,  -- folded, for searching
        data TEXT NOT NULL
    , place INTEGER);
INSERT INTO "contracts" VALUES(1,1,'2020-01-01',NULL,0,'11111111H','nuria munoz','{"since":"2020-01-01","retailer":"1001","status":"active","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"00","tariff":"018","contract_type":"01","powers_w":[4600,4600],"voltage":"02"}',NULL);
INSERT INTO "contracts" VALUES(2,2,'2020-01-01',NULL,0,'11111111H','nuria munoz','{"since":"2020-01-01","retailer":"1001","status":"active","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"0","toll":"R2","annual_kwh":7800,"daily_kwh":"40"}',NULL);
CREATE TABLE corrections (
        id INTEGER PRIMARY KEY, point_id INTEGER NOT NULL REFERENCES points,
        at TEXT NOT NULL, source TEXT NOT NULL, actor TEXT NOT NULL,
        since TEXT,  -- of the version, or null for a fact of the point
        name TEXT NOT NULL, old TEXT, new TEXT  -- a column of the import; the values are null once erased
    );
CREATE TABLE digests (day TEXT PRIMARY KEY, at TEXT NOT NULL, last_item INTEGER NOT NULL);
CREATE TABLE endings (  -- points with a contract version that has an end date
        point_id INTEGER PRIMARY KEY REFERENCES points,
        look_on TEXT NOT NULL,
        foreseen TEXT,  -- the end date, where it was known before it came
        reached TEXT  -- the last end date that was dealt with
    );
CREATE TABLE exports (at TEXT NOT NULL, kind TEXT NOT NULL, actor TEXT NOT NULL);
CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        claim TEXT, entry INTEGER NOT NULL,  -- which claimed file, and which entry of it if a ZIP
        name TEXT NOT NULL, mailbox TEXT NOT NULL, received_at TEXT NOT NULL,
        outcome TEXT NOT NULL, kept_as TEXT, report_en TEXT, report_es TEXT
    );
CREATE TABLE folders (name TEXT PRIMARY KEY, mark TEXT NOT NULL, is_mount INTEGER NOT NULL);
INSERT INTO "folders" VALUES('inbox','5b0b7eb80dc587b4f6851216046d2d6c',0);
INSERT INTO "folders" VALUES('outbox','788a8fa7e4552e4a818ed87bc60e1ed0',0);
CREATE TABLE forgotten (  -- messages that were answered after the backup that was restored
        fingerprint BLOB NOT NULL,  -- or a request's process, sender, code and point
        answered_at TEXT NOT NULL,
        file_id INTEGER REFERENCES files  -- in a further row: a repeat of it that was set aside
    );
CREATE TABLE jobs (  -- field work that was given out or printed
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases,
        technician TEXT NOT NULL COLLATE NOCASE, day TEXT, printed_at TEXT, ended_at TEXT,
        item INTEGER REFERENCES worklist  -- that says to call the crew back
    );
CREATE TABLE letters (  -- to consumers
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, at TEXT NOT NULL, news TEXT NOT NULL,
        addressee TEXT NOT NULL, text TEXT NOT NULL,
        email TEXT NOT NULL,  -- empty for one to print
        done_at TEXT
    );
CREATE TABLE logins (
        token_hash TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        expires REAL NOT NULL
    );
CREATE TABLE mail_trouble (since TEXT NOT NULL, text_en TEXT NOT NULL, text_es TEXT NOT NULL);
CREATE TABLE messages (
        id INTEGER PRIMARY KEY AUTOINCREMENT, at TEXT NOT NULL, sector TEXT NOT NULL, process TEXT NOT NULL,
        step TEXT NOT NULL, sender TEXT NOT NULL, recipient TEXT NOT NULL, code TEXT NOT NULL,
        cups TEXT NOT NULL, case_id INTEGER REFERENCES cases,
        outcome TEXT NOT NULL,  -- 'sent' for an outgoing one
        kind TEXT,  -- outgoing: what it means
        file_id INTEGER REFERENCES files, position INTEGER, fingerprint BLOB,  -- incoming
        cause_en TEXT, cause_es TEXT,  -- incoming, not decided
        content BLOB  -- outgoing, or one request of a batch
    );
CREATE TABLE points (
        id INTEGER PRIMARY KEY, sector TEXT NOT NULL,
        key TEXT NOT NULL,  -- the first 20 characters of the CUPS
        cups TEXT NOT NULL, installation TEXT NOT NULL, meters TEXT, products TEXT, self_consumption TEXT,
        self_consumption_since TEXT,  -- when a case last changed it
        replaced_meters TEXT, certificate TEXT, fitted_meters TEXT,  -- old number to new, as operators reported
        UNIQUE (key, sector)
    );
INSERT INTO "points" VALUES(1,'electricity','ES4321000000000001NP','ES4321000000000001NP0F','{"address":{"street_type":"CL","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"E1"},"max_power_w":9200,"smart_meter":"01","metering_point_type":"05"}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,'gas','ES4321000000000002ND','ES4321000000000002ND','{"address":{"street_type":"C","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"G1","model":"G-4","type":"fuelle","owner":"02"},"pressure_bar":"0.022","gas_use":"01","last_inspection_date":"2025-03-12","last_inspection_result":"01"}',NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE publications (
        id INTEGER PRIMARY KEY AUTOINCREMENT, area TEXT NOT NULL, mailbox TEXT NOT NULL, name TEXT NOT NULL,
        sector TEXT NOT NULL, agent TEXT NOT NULL,
        message_id INTEGER REFERENCES messages, file_id INTEGER REFERENCES files,
        content BLOB,  -- where it is neither the message's nor the file's
        state TEXT NOT NULL,  -- pending, staged, published
        queued_at TEXT NOT NULL, published_at TEXT,
        delivered_at TEXT, delivered_to TEXT
    );
CREATE TABLE readings (
        point_id INTEGER NOT NULL REFERENCES points, day TEXT NOT NULL, meter TEXT NOT NULL,
        period TEXT NOT NULL, magnitude TEXT NOT NULL, value TEXT NOT NULL, kind TEXT NOT NULL,
        reset INTEGER NOT NULL, source TEXT NOT NULL,
        PRIMARY KEY (point_id, day, meter, period, magnitude)
    ) WITHOUT ROWID;
INSERT INTO "readings" VALUES(2,'2026-12-01','G1','','','940','real',0,'readings');
INSERT INTO "readings" VALUES(2,'2026-12-31','G1','','','1000','real',0,'points');
CREATE TABLE suspensions (  -- electricity points that may be cut, with no open case to count the months
        point_id INTEGER PRIMARY KEY REFERENCES points,
        look_on TEXT,
        ends TEXT,  -- as the last look found it
        reached INTEGER NOT NULL DEFAULT 0,  -- that end has come, and was dealt with
        item INTEGER REFERENCES worklist,  -- by telling a person
        doubted INTEGER NOT NULL DEFAULT 0  -- a restore forgot messages about the point
    );
CREATE TABLE timers (
        case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL, due TEXT NOT NULL,
        failed_on TEXT,  -- it is tried again the next day, or by `retry`
        PRIMARY KEY (case_id, kind)
    ) WITHOUT ROWID;
CREATE TABLE tokens (
        name TEXT PRIMARY KEY COLLATE NOCASE, hash TEXT NOT NULL, made_at TEXT NOT NULL, made_by TEXT NOT NULL
    );
CREATE TABLE trail (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, at TEXT NOT NULL,
        kind TEXT NOT NULL, actor TEXT NOT NULL, rule TEXT NOT NULL, text_en TEXT NOT NULL,
        text_es TEXT NOT NULL, message_id INTEGER REFERENCES messages,
        private TEXT  -- the only column that may hold personal data, and the only one that can be erased
    );
CREATE TABLE unindexed (point_id INTEGER PRIMARY KEY);
CREATE TABLE unread (file_id INTEGER PRIMARY KEY REFERENCES files);
CREATE TABLE users (
        name TEXT PRIMARY KEY COLLATE NOCASE, role TEXT NOT NULL, password_hash TEXT NOT NULL,
        single_use INTEGER NOT NULL DEFAULT 0
    );
CREATE TABLE worklist (
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL,
        case_id INTEGER REFERENCES cases, file_id INTEGER REFERENCES files,
        follows_case INTEGER NOT NULL,  -- the case's state opens and closes it, not a person
        text_en TEXT NOT NULL, text_es TEXT NOT NULL, due TEXT,
        opened_at TEXT NOT NULL, closed_at TEXT, closed_by TEXT
    );
CREATE UNIQUE INDEX "idx__sqlite_migrations_migration_set_name"
    ON "_sqlite_migrations" ("migration_set", "name");
CREATE INDEX contracts_point ON contracts (point_id, since);
CREATE INDEX contracts_holder ON contracts (holder_id, holder_name, point_id) WHERE superseded = 0;
CREATE TRIGGER contracts_kept BEFORE DELETE ON contracts
       BEGIN SELECT RAISE(ABORT, 'the contract history is append-only'); END;
CREATE INDEX cases_cups ON cases (cups_key, closed);
CREATE INDEX cases_code ON cases (code_key);
CREATE INDEX cases_received
       ON cases (received, process, sender, answer_due, answered, accepted, closed, state, reasons, parent);
CREATE INDEX cases_open ON cases (state) WHERE closed IS NULL;
CREATE UNIQUE INDEX files_claim ON files (claim, entry);
CREATE UNIQUE INDEX files_kept ON files (kept_as) WHERE kept_as IS NOT NULL;
CREATE INDEX files_unfinished ON files (id) WHERE outcome = 'processing';
CREATE INDEX messages_case ON messages (case_id);
CREATE INDEX messages_file ON messages (file_id) WHERE file_id IS NOT NULL;
CREATE INDEX messages_seen ON messages (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE INDEX messages_cancellation ON messages (sender, ltrim(code, '0')) WHERE process = 'A1_03';
CREATE INDEX publications_waiting ON publications (id) WHERE state != 'published';
CREATE INDEX publications_undelivered ON publications (id) WHERE area = 'outbox' AND delivered_at IS NULL;
CREATE INDEX publications_message ON publications (message_id);
CREATE INDEX publications_file ON publications (file_id) WHERE file_id IS NOT NULL;
CREATE INDEX trail_case ON trail (case_id);
CREATE TRIGGER trail_kept BEFORE DELETE ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
CREATE TRIGGER trail_unchanged
       BEFORE UPDATE OF id, case_id, at, kind, actor, rule, text_en, text_es, message_id ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
CREATE TRIGGER trail_only_erased BEFORE UPDATE OF private ON trail WHEN new.private IS NOT NULL
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
CREATE INDEX timers_due ON timers (due);
CREATE INDEX worklist_open ON worklist (case_id) WHERE closed_at IS NULL;
CREATE INDEX worklist_file ON worklist (file_id) WHERE file_id IS NOT NULL;
CREATE INDEX charges_case ON charges (case_id);
CREATE INDEX forgotten_seen ON forgotten (fingerprint);
CREATE INDEX suspensions_due ON suspensions (look_on);
CREATE TRIGGER changes_kept BEFORE DELETE ON changes
       BEGIN SELECT RAISE(ABORT, 'the feed is append-only'); END;
CREATE INDEX corrections_point ON corrections (point_id);
CREATE INDEX endings_due ON endings (look_on);
CREATE INDEX messages_annulment ON messages (sender, ltrim(code, '0')) WHERE process = 'A1_46';
CREATE INDEX files_undecided ON files (id, name) WHERE outcome IN ('refused', 'set_aside', 'failed', 'handed_on');
CREATE INDEX messages_undecided ON messages (file_id, sender, code, cups) WHERE outcome IN ('refused', 'set_aside', 'failed', 'handed_on');
CREATE UNIQUE INDEX jobs_open ON jobs (case_id) WHERE ended_at IS NULL;
CREATE INDEX jobs_case ON jobs (case_id);
CREATE INDEX jobs_recalled ON jobs (item) WHERE item IS NOT NULL;
CREATE INDEX letters_case ON letters (case_id);
CREATE INDEX letters_waiting ON letters (id) WHERE done_at IS NULL;
CREATE INDEX worklist_case ON worklist (case_id, kind) WHERE case_id IS NOT NULL;
CREATE TRIGGER points_added AFTER INSERT ON points BEGIN INSERT INTO unindexed VALUES (new.id) ON CONFLICT DO NOTHING; END;
CREATE TRIGGER points_changed AFTER UPDATE OF installation, meters, replaced_meters ON points
        BEGIN INSERT INTO unindexed VALUES (new.id) ON CONFLICT DO NOTHING; END;
CREATE TRIGGER contracts_superseded AFTER UPDATE OF superseded ON contracts BEGIN INSERT INTO unindexed VALUES (new.point_id) ON CONFLICT DO NOTHING; END;
CREATE TRIGGER contracts_added AFTER INSERT ON contracts WHEN new.case_id IS NULL OR NOT EXISTS (
            SELECT 1 FROM contracts WHERE point_id = new.point_id AND id < new.id AND superseded = 0
            AND json_extract(data, '$.holder', '$.contract_code')
                = json_extract(new.data, '$.holder', '$.contract_code')
        ) BEGIN INSERT INTO unindexed VALUES (new.point_id) ON CONFLICT DO NOTHING; END;
DELETE FROM "sqlite_sequence";
CREATE VIRTUAL TABLE finder USING fts5 (words, tokenize = 'trigram case_sensitive 1', detail = none);
INSERT INTO finder (rowid, words) VALUES(1,' del rio 7 8001 e1 nuria munoz 600000000 5001 ');
INSERT INTO finder (rowid, words) VALUES(2,' del rio 7 8001 g1 nuria munoz 600000000 5001 ');
COMMIT;
PRAGMA user_version = 7;
