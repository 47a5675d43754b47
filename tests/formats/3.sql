-- A database of format 3, as its release wrote it. Never regenerate it.
BEGIN TRANSACTION;
CREATE TABLE "_sqlite_migrations" (
   "id" INTEGER PRIMARY KEY,
   "migration_set" TEXT,
   "name" TEXT,
   "applied_at" TEXT
);
INSERT INTO "_sqlite_migrations" VALUES(1,'atr-gateway','0001','2026-12-20 07:58:39.332411+00:00');
INSERT INTO "_sqlite_migrations" VALUES(2,'atr-gateway','0002','2026-12-20 07:58:39.333814+00:00');
INSERT INTO "_sqlite_migrations" VALUES(3,'atr-gateway','0003','2026-12-20 07:58:39.334701+00:00');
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
CREATE TABLE cases (
        id INTEGER PRIMARY KEY AUTOINCREMENT, sector TEXT NOT NULL, process TEXT NOT NULL,
        sender TEXT NOT NULL, code TEXT NOT NULL, code_key TEXT NOT NULL, cups TEXT NOT NULL,
        cups_key TEXT NOT NULL, received TEXT NOT NULL, holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,
        state TEXT NOT NULL, other TEXT NOT NULL, parent INTEGER, answer_due TEXT, answered TEXT,
        accepted TEXT, closed TEXT, reasons TEXT NOT NULL, erased INTEGER NOT NULL DEFAULT 0,
        data TEXT NOT NULL
    );
CREATE TABLE charges (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL,
        payer TEXT NOT NULL, first_day TEXT NOT NULL, last_day TEXT NOT NULL, recorded TEXT NOT NULL
    );
CREATE TABLE contents (file_id INTEGER PRIMARY KEY REFERENCES files, content BLOB NOT NULL);
INSERT INTO "contents" VALUES(2000001,X'3C3F786D6C2076657273696F6E3D22312E302220656E636F64696E673D225554462D38223F3E0A3C4D656E73616A654D6F64696669636163696F6E446541545220786D6C6E733D22687474703A2F2F6C6F63616C686F73742F656C65676962696C69646164223E0A20203C43616265636572613E0A202020203C436F6469676F524545456D7072657361456D69736F72613E313030313C2F436F6469676F524545456D7072657361456D69736F72613E0A202020203C436F6469676F524545456D707265736144657374696E6F3E343332313C2F436F6469676F524545456D707265736144657374696E6F3E0A202020203C436F6469676F44656C50726F6365736F3E4D313C2F436F6469676F44656C50726F6365736F3E0A202020203C436F6469676F44655061736F3E30313C2F436F6469676F44655061736F3E0A202020203C436F6469676F4465536F6C6963697475643E3030303030303030303030313C2F436F6469676F4465536F6C6963697475643E0A202020203C53656375656E6369616C4465536F6C6963697475643E30313C2F53656375656E6369616C4465536F6C6963697475643E0A202020203C4665636861536F6C6963697475643E323032372D30312D31315430393A30303A30303C2F4665636861536F6C6963697475643E0A202020203C435550533E4553343332313030303030303030303030314E5030463C2F435550533E0A20203C2F43616265636572613E0A20203C4D6F64696669636163696F6E44654154523E0A202020203C4461746F73536F6C6963697475643E0A2020202020203C5469706F4D6F64696669636163696F6E3E533C2F5469706F4D6F64696669636163696F6E3E0A2020202020203C5469706F536F6C69636974756441646D696E6973747261746976613E413C2F5469706F536F6C69636974756441646D696E6973747261746976613E0A2020202020203C496E6441637469766163696F6E3E413C2F496E6441637469766163696F6E3E0A202020203C2F4461746F73536F6C6963697475643E0A202020203C436C69656E74653E0A2020202020203C4964436C69656E74653E0A20202020202020203C5469706F4964656E746966696361646F723E4E493C2F5469706F4964656E746966696361646F723E0A20202020202020203C4964656E746966696361646F723E3131313131313131483C2F4964656E746966696361646F723E0A2020202020203C2F4964436C69656E74653E0A2020202020203C4E6F6D6272653E0A20202020202020203C4E6F6D627265446550696C613E4EC3BA7269613C2F4E6F6D627265446550696C613E0A20202020202020203C5072696D65724170656C6C69646F3E4D75C3B16F7A3C2F5072696D65724170656C6C69646F3E0A2020202020203C2F4E6F6D6272653E0A2020202020203C54656C65666F6E6F3E0A20202020202020203C50726566696A6F506169733E33343C2F50726566696A6F506169733E0A20202020202020203C4E756D65726F3E3630303030303030303C2F4E756D65726F3E0A2020202020203C2F54656C65666F6E6F3E0A2020202020203C496E64696361646F725469706F446972656363696F6E3E533C2F496E64696361646F725469706F446972656363696F6E3E0A202020203C2F436C69656E74653E0A20203C2F4D6F64696669636163696F6E44654154523E0A3C2F4D656E73616A654D6F64696669636163696F6E44654154523E0A');
CREATE TABLE contracts (
        id INTEGER PRIMARY KEY, point_id INTEGER NOT NULL REFERENCES points, since TEXT NOT NULL,
        case_id INTEGER REFERENCES cases,  -- null for an imported version
        superseded INTEGER NOT NULL DEFAULT 0,  -- a later import corrected it
        holder_id TEXT NOT NULL, holder_name TEXT NOT NULL,  -- folded, for searching
        data TEXT NOT NULL
    );
INSERT INTO "contracts" VALUES(1,1,'2020-01-01',NULL,0,'11111111H','nuria munoz','{"since":"2020-01-01","retailer":"1001","status":"active","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"00","tariff":"018","contract_type":"01","powers_w":[4600,4600],"voltage":"02"}');
INSERT INTO "contracts" VALUES(2,2,'2020-01-01',NULL,0,'11111111H','nuria munoz','{"since":"2020-01-01","retailer":"1001","status":"active","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"0","toll":"R2","annual_kwh":7800,"daily_kwh":"40"}');
INSERT INTO "contracts" VALUES(3,3,'2027-01-05',NULL,0,'11111111H','nuria munoz','{"since":"2027-01-05","retailer":"1001","status":"suspended","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"00","request_code":"000000000011","request_process":"B1","suspension_code":"000000000011","tariff":"018","contract_type":"01","powers_w":[4600,4600],"voltage":"02"}');
INSERT INTO "contracts" VALUES(4,4,'2026-06-01',NULL,0,'11111111H','nuria munoz','{"since":"2026-06-01","retailer":"1001","status":"suspended","contract_code":"5001","holder":{"id_type":"NIF","id":"11111111H","name":"Núria","surname1":"Muñoz","phone":"600000000"},"cnae":"9820","essential":"00","tariff":"018","contract_type":"01","powers_w":[4600,4600],"voltage":"02"}');
CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        claim TEXT, entry INTEGER NOT NULL,  -- which claimed file, and which entry of it if a ZIP
        name TEXT NOT NULL, mailbox TEXT NOT NULL, received_at TEXT NOT NULL,
        outcome TEXT NOT NULL, kept_as TEXT, report_en TEXT, report_es TEXT
    );
INSERT INTO "files" VALUES(2000001,'01797753519875606248~20270111T090000~~again.xml',0,'again.xml','','2027-01-11T09:00:00','failed','again.xml','File: again.xml
Received: 2027-01-11 09:00:00

000000000001 ES4321000000000001NP0F: it was answered on 2027-01-11, and a restore has lost that decision. It is not answered again, unless you `retry`
','Fichero: again.xml
Recibido: 2027-01-11 09:00:00

000000000001 ES4321000000000001NP0F: se respondió el 11/01/2027, y una restauración ha perdido esa decisión. No se vuelve a responder, salvo que lo reintente
');
CREATE TABLE folders (name TEXT PRIMARY KEY, mark TEXT NOT NULL, is_mount INTEGER NOT NULL);
INSERT INTO "folders" VALUES('inbox','05c6b821531ab962ac2ff12436e060fc',0);
INSERT INTO "folders" VALUES('outbox','2dc482b8079bb94c4206007e9c01a642',0);
CREATE TABLE forgotten (  -- messages that were answered after the backup that was restored
        fingerprint BLOB NOT NULL,  -- or a request's process, sender, code and point
        answered_at TEXT NOT NULL,
        file_id INTEGER REFERENCES files  -- in a further row: a repeat of it that was set aside
    );
INSERT INTO "forgotten" VALUES(X'B3710233DEDCFF35D91E9D307DD82AB59463DEE3','2027-01-11T09:00:00',NULL);
INSERT INTO "forgotten" VALUES(X'E5D5C33E53734635400C7200D3D403D268A5A34A','2027-01-11T09:00:00',NULL);
INSERT INTO "forgotten" VALUES(X'4D3120313030312031204553343332313030303030303030303030314E50','2027-01-11T09:00:00',NULL);
INSERT INTO "forgotten" VALUES(X'4D3120313030312032204553343332313030303030303030303030314E50','2027-01-11T09:00:00',NULL);
INSERT INTO "forgotten" VALUES(X'B3710233DEDCFF35D91E9D307DD82AB59463DEE3','2027-01-11T09:00:00',2000001);
INSERT INTO "forgotten" VALUES(X'4D3120313030312031204553343332313030303030303030303030314E50','2027-01-11T09:00:00',2000001);
CREATE TABLE logins (
        token_hash TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        expires REAL NOT NULL
    );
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
INSERT INTO "messages" VALUES(2000001,'2027-01-11T09:00:00','electricity','M1','01','1001','4321','000000000001','ES4321000000000001NP0F',NULL,'failed',NULL,2000001,1,NULL,'000000000001 ES4321000000000001NP0F: it was answered on 2027-01-11, and a restore has lost that decision. It is not answered again, unless you `retry`','000000000001 ES4321000000000001NP0F: se respondió el 11/01/2027, y una restauración ha perdido esa decisión. No se vuelve a responder, salvo que lo reintente',NULL);
CREATE TABLE points (
        id INTEGER PRIMARY KEY, sector TEXT NOT NULL,
        key TEXT NOT NULL,  -- the first 20 characters of the CUPS
        cups TEXT NOT NULL, installation TEXT NOT NULL, meters TEXT, products TEXT, self_consumption TEXT,
        self_consumption_since TEXT,  -- when a case last changed it
        replaced_meters TEXT, certificate TEXT,  -- old number to new, as operators reported
        UNIQUE (key, sector)
    );
INSERT INTO "points" VALUES(1,'electricity','ES4321000000000001NP','ES4321000000000001NP0F','{"address":{"street_type":"CL","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"E1"},"max_power_w":9200,"smart_meter":"01","metering_point_type":"05"}',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(2,'gas','ES4321000000000002ND','ES4321000000000002ND','{"address":{"street_type":"C","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"G1","model":"G-4","type":"fuelle","owner":"02"},"pressure_bar":"0.022","gas_use":"01","last_inspection_date":"2025-03-12","last_inspection_result":"01"}',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(3,'electricity','ES4321000000000011NH','ES4321000000000011NH0F','{"address":{"street_type":"CL","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"E1"},"max_power_w":9200,"smart_meter":"01","metering_point_type":"05"}',NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "points" VALUES(4,'electricity','ES4321000000000012NL','ES4321000000000012NL0F','{"address":{"street_type":"CL","street":"del Río","street_number":"7","postcode":"08001","municipality":"08019","province":"08"},"next_reading":"2027-01-31","last_reading_date":"2026-12-31","meter":{"number":"E1"},"max_power_w":9200,"smart_meter":"01","metering_point_type":"05"}',NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE publications (
        id INTEGER PRIMARY KEY AUTOINCREMENT, area TEXT NOT NULL, mailbox TEXT NOT NULL, name TEXT NOT NULL,
        sector TEXT NOT NULL, agent TEXT NOT NULL,
        message_id INTEGER REFERENCES messages, file_id INTEGER REFERENCES files,
        content BLOB,  -- where it is neither the message's nor the file's
        state TEXT NOT NULL,  -- pending, staged, published
        queued_at TEXT NOT NULL, published_at TEXT,
        delivered_at TEXT, delivered_to TEXT
    );
INSERT INTO "publications" VALUES(2000001,'rejected','','again.xml','','',NULL,2000001,NULL,'published','2027-01-11T09:00:00','2027-01-11T09:00:00',NULL,NULL);
INSERT INTO "publications" VALUES(2000002,'rejected','','again.xml.error.txt','','',NULL,2000001,X'46696C653A20616761696E2E786D6C0A52656365697665643A20323032372D30312D31312030393A30303A30300A0A303030303030303030303031204553343332313030303030303030303030314E5030463A2069742077617320616E737765726564206F6E20323032372D30312D31312C20616E64206120726573746F726520686173206C6F73742074686174206465636973696F6E2E204974206973206E6F7420616E73776572656420616761696E2C20756E6C65737320796F7520607265747279600A','published','2027-01-11T09:00:00','2027-01-11T09:00:00',NULL,NULL);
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
INSERT INTO "suspensions" VALUES(3,'2027-03-05','2027-03-05',0,NULL,0);
INSERT INTO "suspensions" VALUES(4,NULL,'2026-08-01',1,1,0);
CREATE TABLE timers (
        case_id INTEGER NOT NULL REFERENCES cases, kind TEXT NOT NULL, due TEXT NOT NULL,
        failed_on TEXT,  -- it is tried again the next day, or by `retry`
        PRIMARY KEY (case_id, kind)
    ) WITHOUT ROWID;
CREATE TABLE trail (
        id INTEGER PRIMARY KEY, case_id INTEGER NOT NULL REFERENCES cases, at TEXT NOT NULL,
        kind TEXT NOT NULL, actor TEXT NOT NULL, rule TEXT NOT NULL, text_en TEXT NOT NULL,
        text_es TEXT NOT NULL, message_id INTEGER REFERENCES messages,
        private TEXT  -- the only column that may hold personal data, and the only one that can be erased
    );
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
INSERT INTO "worklist" VALUES(1,'attention',NULL,NULL,0,'ES4321000000000012NL0F has been suspended since 2026-06-01, which is ground for ending its contract from 2026-08-01. The gateway will not end it: ask its retailer for a B1 of motive 04, or import its true state','ES4321000000000012NL0F consta cortado desde el 01/06/2026, lo que es causa de baja desde el 01/08/2026. No se dará de baja solo: pida a su comercializadora un B1 de motivo 04, o importe su estado real','2027-01-11','2027-01-11T09:00:00',NULL,NULL);
INSERT INTO "worklist" VALUES(2000001,'attention',NULL,NULL,0,'Look at what the restore forgot: var/replaced-2027-01-11-090000/report.txt','Revise lo que olvidó la restauración: var/replaced-2027-01-11-090000/report.txt','2027-01-11','2027-01-11T09:00:00',NULL,NULL);
INSERT INTO "worklist" VALUES(2000002,'failed',NULL,2000001,0,'000000000001 ES4321000000000001NP0F: it was answered on 2027-01-11, and a restore has lost that decision. It is not answered again, unless you `retry`','000000000001 ES4321000000000001NP0F: se respondió el 11/01/2027, y una restauración ha perdido esa decisión. No se vuelve a responder, salvo que lo reintente','2027-01-11','2027-01-11T09:00:00',NULL,NULL);
CREATE UNIQUE INDEX "idx__sqlite_migrations_migration_set_name"
    ON "_sqlite_migrations" ("migration_set", "name");
CREATE INDEX contracts_point ON contracts (point_id, since);
CREATE INDEX contracts_holder ON contracts (holder_id, holder_name, point_id) WHERE superseded = 0;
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
CREATE INDEX timers_due ON timers (due);
CREATE INDEX worklist_open ON worklist (case_id) WHERE closed_at IS NULL;
CREATE INDEX worklist_file ON worklist (file_id) WHERE file_id IS NOT NULL;
CREATE INDEX charges_case ON charges (case_id);
CREATE INDEX forgotten_seen ON forgotten (fingerprint);
CREATE INDEX suspensions_due ON suspensions (look_on);
CREATE TRIGGER contracts_kept BEFORE DELETE ON contracts
       BEGIN SELECT RAISE(ABORT, 'the contract history is append-only'); END;
CREATE TRIGGER trail_kept BEFORE DELETE ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
CREATE TRIGGER trail_unchanged
       BEFORE UPDATE OF id, case_id, at, kind, actor, rule, text_en, text_es, message_id ON trail
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
CREATE TRIGGER trail_only_erased BEFORE UPDATE OF private ON trail WHEN new.private IS NOT NULL
       BEGIN SELECT RAISE(ABORT, 'the trail is append-only'); END;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('cases',2000000);
INSERT INTO "sqlite_sequence" VALUES('files',2000001);
INSERT INTO "sqlite_sequence" VALUES('messages',2000001);
INSERT INTO "sqlite_sequence" VALUES('publications',2000002);
INSERT INTO "sqlite_sequence" VALUES('worklist',2000002);
COMMIT;
PRAGMA user_version = 3;
