package dev.stoma.internal.management.database;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

/** The statements on documents and their revisions. */
public record DocumentTables(Sql sql) {

	private static final int REVISIONS_KEPT = 100_000;

	/** With more changes than this to catch up on, reading everything is no slower. */
	private static final int MAX_CHANGES = 1000;

	private static final String HEAD = "select revision, changed_at, actor, action, kind, name, detail, ";

	/** Holds back other gateways' writes until the transaction ends. */
	public void lock() throws SQLException {
		this.sql.lock("documents");
	}

	public Revision.Position latest() throws SQLException {
		Migrations.requireKnown(this.sql);
		return this.sql
			.list("select revision, changed_at from stoma_revisions order by revision desc limit 1",
					(row) -> new Revision.Position(row.getLong(1), row.getLong(2)))
			.stream()
			.findFirst()
			.orElse(Revision.Position.START);
	}

	public List<StoredDocument> all() throws SQLException {
		return this.sql.list("select kind, name, body, revision from stoma_documents",
				(row) -> new StoredDocument(kind(row.getString(1)), row.getString(2), row.getString(3),
						row.getLong(4)));
	}

	/**
	 * The changes after a position; null if they are many, or the history does not hold
	 * it.
	 */
	public @Nullable List<Revision> since(Revision.Position known) throws SQLException {
		List<Revision> changes = this.sql.list(
				HEAD + "null, body_after from stoma_revisions where revision >= ? order by revision limit ?",
				DocumentTables::revision, known.number(), MAX_CHANGES);
		boolean continues = !changes.isEmpty() && changes.size() < MAX_CHANGES
				&& changes.get(0).position().equals(known);
		return continues ? changes.subList(1, changes.size()) : null;
	}

	public @Nullable Revision find(long number) throws SQLException {
		return this.sql
			.list(HEAD + "body_before, body_after from stoma_revisions where revision = ?", DocumentTables::revision,
					number)
			.stream()
			.findFirst()
			.orElse(null);
	}

	/** Revisions below a number, newest first and without their texts. */
	public List<Revision> history(@Nullable DocumentKind kind, @Nullable String name, long below, int limit)
			throws SQLException {
		List<Object> arguments = new ArrayList<>(List.of(below));
		Optional.ofNullable(kind).map(DocumentKind::text).ifPresent(arguments::add);
		Optional.ofNullable(name).ifPresent(arguments::add);
		arguments.add(limit);
		return this.sql.list(
				HEAD + "null, null from stoma_revisions where revision < ?" + ((kind != null) ? " and kind = ?" : "")
						+ ((name != null) ? " and name = ?" : "") + " order by revision desc limit ?",
				DocumentTables::revision, arguments.toArray());
	}

	/** Makes a change, under the {@link #lock()}. */
	public void write(Revision change) throws SQLException {
		String kind = change.kind().text();
		this.sql.update("delete from stoma_documents where kind = ? and name = ?", kind, change.name());
		if (change.after() != null) {
			this.sql.update("insert into stoma_documents (kind, name, body, revision) values (?, ?, ?, ?)", kind,
					change.name(), change.after(), change.number());
		}
		this.sql.update(
				"insert into stoma_revisions (revision, changed_at, actor, action, kind, name, detail, body_before, body_after) values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
				change.number(), change.time().toEpochMilli(), change.actor(), change.action(), kind, change.name(),
				change.detail(), change.before(), change.after());
		this.sql.update("delete from stoma_revisions where revision <= ?", change.number() - REVISIONS_KEPT);
	}

	private static Revision revision(ResultSet row) throws SQLException {
		return new Revision(row.getLong(1), Instant.ofEpochMilli(row.getLong(2)), row.getString(3), row.getString(4),
				kind(row.getString(5)), row.getString(6), row.getString(7), row.getString(8), row.getString(9));
	}

	private static DocumentKind kind(String text) throws SQLException {
		DocumentKind kind = DocumentKind.of(text);
		if (kind == null) {
			throw new SQLException("It holds a document of an unknown kind");
		}
		return kind;
	}

}
