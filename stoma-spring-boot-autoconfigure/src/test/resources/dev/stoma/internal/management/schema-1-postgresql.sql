-- A PostgreSQL database of schema version 1, from pg_dump. Never change it: later releases must read it.
CREATE TABLE public.stoma_documents (
    kind character varying(16) NOT NULL,
    name character varying(128) NOT NULL,
    body character varying NOT NULL,
    revision bigint NOT NULL
);
CREATE TABLE public.stoma_locks (
    name character varying(32) NOT NULL
);
CREATE TABLE public.stoma_revisions (
    revision bigint NOT NULL,
    changed_at bigint NOT NULL,
    actor character varying(512) NOT NULL,
    action character varying(32) NOT NULL,
    kind character varying(16) NOT NULL,
    name character varying(128) NOT NULL,
    detail character varying(256),
    body_before character varying,
    body_after character varying
);
CREATE TABLE public.stoma_schema_history (
    installed_rank integer NOT NULL,
    version character varying(50),
    description character varying(200) NOT NULL,
    type character varying(20) NOT NULL,
    script character varying(1000) NOT NULL,
    checksum integer,
    installed_by character varying(100) NOT NULL,
    installed_on timestamp without time zone DEFAULT now() NOT NULL,
    execution_time integer NOT NULL,
    success boolean NOT NULL
);
CREATE TABLE public.stoma_usage (
    entry bigint NOT NULL,
    counts character varying NOT NULL
);
INSERT INTO public.stoma_documents VALUES ('route', 'fixture', 'path: /fixture
policies:
  - {type: api-key-auth, consumers: true}
  - plan
  - {type: mock, allow-in-production: true, body: "#{principal} #{claim(''tier'')}"}
', 1);
INSERT INTO public.stoma_documents VALUES ('plan', 'gold', '{rate: {max: 10, window: 1s}, quota: {max: 100, per: month}, routes: [fixture]}', 2);
INSERT INTO public.stoma_documents VALUES ('consumer', 'acme', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}', 4);
INSERT INTO public.stoma_locks VALUES ('documents');
INSERT INTO public.stoma_locks VALUES ('usage');
INSERT INTO public.stoma_revisions VALUES (1, 1894708800000, 'ops', 'create', 'route', 'fixture', NULL, NULL, 'path: /fixture
policies:
  - {type: api-key-auth, consumers: true}
  - plan
  - {type: mock, allow-in-production: true, body: "#{principal} #{claim(''tier'')}"}
');
INSERT INTO public.stoma_revisions VALUES (2, 1894708800000, 'ops', 'create', 'plan', 'gold', NULL, NULL, '{rate: {max: 10, window: 1s}, quota: {max: 100, per: month}, routes: [fixture]}');
INSERT INTO public.stoma_revisions VALUES (3, 1894708800000, 'ops', 'create', 'consumer', 'acme', NULL, NULL, '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"},{"id":"gone","sha256":"7c92350e6c89a32c27e4ac7a72c7b518cf8bd66721978211c3f213ad37d0f83a"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}');
INSERT INTO public.stoma_revisions VALUES (4, 1894708800000, 'ops', 'revoke-key', 'consumer', 'acme', 'gone', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"},{"id":"gone","sha256":"7c92350e6c89a32c27e4ac7a72c7b518cf8bd66721978211c3f213ad37d0f83a"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}', '{"plan":"gold","roles":["partner"],"metadata":{"tier":2},"enabled":true,"keys":[{"id":"live","sha256":"66e7c82b49bb291dd09c8e020448311c4a7bb96aeb5c5db769f66812b13a50b5","expires":"2999-01-01T00:00:00Z"}],"subjects":[{"issuer":"https://id.test","subject":"client-7"}]}');
INSERT INTO public.stoma_schema_history VALUES (1, '1', 'create tables', 'SQL', 'V1__create_tables.sql', 768923412, 'postgres', '2026-12-19 22:29:17.415639', 16, true);
INSERT INTO public.stoma_usage VALUES (1, 'acme 1894712400 2 1894752000 2 1896134400 2
');
ALTER TABLE ONLY public.stoma_documents
    ADD CONSTRAINT stoma_documents_pkey PRIMARY KEY (kind, name);
ALTER TABLE ONLY public.stoma_locks
    ADD CONSTRAINT stoma_locks_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.stoma_revisions
    ADD CONSTRAINT stoma_revisions_pkey PRIMARY KEY (revision);
ALTER TABLE ONLY public.stoma_schema_history
    ADD CONSTRAINT stoma_schema_history_pk PRIMARY KEY (installed_rank);
ALTER TABLE ONLY public.stoma_usage
    ADD CONSTRAINT stoma_usage_pkey PRIMARY KEY (entry);
CREATE INDEX stoma_revisions_by_document ON public.stoma_revisions USING btree (kind, name, revision);
CREATE INDEX stoma_schema_history_s_idx ON public.stoma_schema_history USING btree (success);
REVOKE USAGE ON SCHEMA public FROM PUBLIC;
GRANT ALL ON SCHEMA public TO PUBLIC;
