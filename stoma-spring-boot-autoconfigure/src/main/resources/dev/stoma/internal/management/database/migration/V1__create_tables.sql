-- Schema version 1, for H2 and PostgreSQL alike. A released migration is never changed.
-- H2 commits each statement by itself, so each must bear being run again after a kill.

-- A writer locks its row, so that gateways write one after another.
create table if not exists stoma_locks (
	name varchar(32) primary key
);
insert into stoma_locks (name) select 'documents' where not exists (select 1 from stoma_locks where name = 'documents');
insert into stoma_locks (name) select 'usage' where not exists (select 1 from stoma_locks where name = 'usage');

-- What is stored now. A route or a plan is YAML as it was sent, and a consumer is JSON.
create table if not exists stoma_documents (
	kind varchar(16) not null,
	name varchar(128) not null,
	body varchar not null,
	revision bigint not null,
	primary key (kind, name)
);

-- Each change, numbered without gaps. A body is null where the document does not exist.
create table if not exists stoma_revisions (
	revision bigint primary key,
	changed_at bigint not null, -- milliseconds since 1970
	actor varchar(512) not null,
	action varchar(32) not null,
	kind varchar(16) not null,
	name varchar(128) not null,
	detail varchar(256),
	body_before varchar,
	body_after varchar
);
create index if not exists stoma_revisions_by_document on stoma_revisions (kind, name, revision);

-- Quota counts, one consumer to a line: its name, then the end (seconds since 1970) and the
-- count of the hour, the day and the month. A later line replaces an earlier one.
create table if not exists stoma_usage (
	entry bigint primary key,
	counts varchar not null
);
