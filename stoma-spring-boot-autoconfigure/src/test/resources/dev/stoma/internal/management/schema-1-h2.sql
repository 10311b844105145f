-- An H2 database of schema version 1, from H2's SCRIPT. Never change it: later releases must read it.
CREATE CACHED TABLE "PUBLIC"."stoma_schema_history"(
    "installed_rank" INTEGER NOT NULL,
    "version" CHARACTER VARYING(50),
    "description" CHARACTER VARYING(200) NOT NULL,
    "type" CHARACTER VARYING(20) NOT NULL,
    "script" CHARACTER VARYING(1000) NOT NULL,
    "checksum" INTEGER,
    "installed_by" CHARACTER VARYING(100) NOT NULL,
    "installed_on" TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL,
    "execution_time" INTEGER NOT NULL,
    "success" BOOLEAN NOT NULL
);
ALTER TABLE "PUBLIC"."stoma_schema_history" ADD CONSTRAINT "PUBLIC"."stoma_schema_history_pk" PRIMARY KEY("installed_rank");
INSERT INTO "PUBLIC"."stoma_schema_history" VALUES
(-1, NULL, '<< Flyway Schema History table created >>', 'TABLE', '', NULL, 'STOMA', TIMESTAMP '2026-12-19 22:29:02.414641', 0, TRUE),
(1, '1', 'create tables', 'SQL', 'V1__create_tables.sql', 768923412, 'STOMA', TIMESTAMP '2026-12-19 22:29:02.421514', 1, TRUE);
CREATE INDEX "PUBLIC"."stoma_schema_history_s_idx" ON "PUBLIC"."stoma_schema_history"("success" NULLS FIRST);
CREATE CACHED TABLE "PUBLIC"."STOMA_LOCKS"(
    "NAME" CHARACTER VARYING(32) NOT NULL
);
ALTER TABLE "PUBLIC"."STOMA_LOCKS" ADD CONSTRAINT "PUBLIC"."CONSTRAINT_8" PRIMARY KEY("NAME");
INSERT INTO "PUBLIC"."STOMA_LOCKS" VALUES
('documents'),
('usage');
CREATE CACHED TABLE "PUBLIC"."STOMA_DOCUMENTS"(
    "KIND" CHARACTER VARYING(16) NOT NULL,
    "NAME" CHARACTER VARYING(128) NOT NULL,
    "BODY" CHARACTER VARYING NOT NULL,
    "REVISION" BIGINT NOT NULL
);
ALTER TABLE "PUBLIC"."STOMA_DOCUMENTS" ADD CONSTRAINT "PUBLIC"."CONSTRAINT_7" PRIMARY KEY("KIND", "NAME");
INSERT INTO "PUBLIC"."STOMA_DOCUMENTS" VALUES
('route', 'fixture', U&'path: /fixture\000apolicies:\000a  - {type: api-key-auth, consumers: true}\000a  - plan\000a  - {type: mock, allow-in-production: true, body: "#{principal} #{claim(''tier'')}"}\000a', 1),
('plan', 'gold', '{rate: {max: 10, window: 1s}, quota: {max: 100, per: month}, routes: [fixture]}', 2),
('consumer', 'acme', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}', 4);
CREATE CACHED TABLE "PUBLIC"."STOMA_REVISIONS"(
    "REVISION" BIGINT NOT NULL,
    "CHANGED_AT" BIGINT NOT NULL,
    "ACTOR" CHARACTER VARYING(512) NOT NULL,
    "ACTION" CHARACTER VARYING(32) NOT NULL,
    "KIND" CHARACTER VARYING(16) NOT NULL,
    "NAME" CHARACTER VARYING(128) NOT NULL,
    "DETAIL" CHARACTER VARYING(256),
    "BODY_BEFORE" CHARACTER VARYING,
    "BODY_AFTER" CHARACTER VARYING
);
ALTER TABLE "PUBLIC"."STOMA_REVISIONS" ADD CONSTRAINT "PUBLIC"."CONSTRAINT_6" PRIMARY KEY("REVISION");
INSERT INTO "PUBLIC"."STOMA_REVISIONS" VALUES
(1, 1894708800000, 'ops', 'create', 'route', 'fixture', NULL, NULL, U&'path: /fixture\000apolicies:\000a  - {type: api-key-auth, consumers: true}\000a  - plan\000a  - {type: mock, allow-in-production: true, body: "#{principal} #{claim(''tier'')}"}\000a'),
(2, 1894708800000, 'ops', 'create', 'plan', 'gold', NULL, NULL, '{rate: {max: 10, window: 1s}, quota: {max: 100, per: month}, routes: [fixture]}'),
(3, 1894708800000, 'ops', 'create', 'consumer', 'acme', NULL, NULL, '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"},{"id":"gone","sha256":"7c92350e6c89a32c27e4ac7a72c7b518cf8bd66721978211c3f213ad37d0f83a"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}'),
(4, 1894708800000, 'ops', 'revoke-key', 'consumer', 'acme', 'gone', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"},{"id":"gone","sha256":"7c92350e6c89a32c27e4ac7a72c7b518cf8bd66721978211c3f213ad37d0f83a"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}');
CREATE INDEX "PUBLIC"."STOMA_REVISIONS_BY_DOCUMENT" ON "PUBLIC"."STOMA_REVISIONS"("KIND" NULLS FIRST, "NAME" NULLS FIRST, "REVISION" NULLS FIRST);
CREATE CACHED TABLE "PUBLIC"."STOMA_USAGE"(
    "ENTRY" BIGINT NOT NULL,
    "COUNTS" CHARACTER VARYING NOT NULL
);
ALTER TABLE "PUBLIC"."STOMA_USAGE" ADD CONSTRAINT "PUBLIC"."CONSTRAINT_83" PRIMARY KEY("ENTRY");
INSERT INTO "PUBLIC"."STOMA_USAGE" VALUES
(1, U&'acme 1894712400 2 1894752000 2 1896134400 2\000a');
