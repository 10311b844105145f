package dev.stoma.internal.management.database;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Statements on one connection. Spring's JDBC module would make Boot set up a
 * {@code DataSource} for the application.
 */
public final class Sql {

	private static final int FETCH_SIZE = 2000;

	private final Connection connection;

	private final boolean h2;

	Sql(Connection connection, boolean h2) {
		this.connection = connection;
		this.h2 = h2;
	}

	<T> List<T> list(String query, RowReader<T> reader, @Nullable Object... arguments) throws SQLException {
		try (PreparedStatement statement = prepare(query, arguments); ResultSet rows = statement.executeQuery()) {
			List<T> values = new ArrayList<>();
			while (rows.next()) {
				values.add(reader.read(rows));
			}
			return values;
		}
	}

	int update(String change, @Nullable Object... arguments) throws SQLException {
		try (PreparedStatement statement = prepare(change, arguments)) {
			return statement.executeUpdate();
		}
	}

	private PreparedStatement prepare(String text, @Nullable Object[] arguments) throws SQLException {
		// The pool closes it with the connection if an argument fails.
		PreparedStatement statement = this.connection.prepareStatement(text);
		statement.setFetchSize(FETCH_SIZE);
		for (int i = 0; i < arguments.length; i++) {
			statement.setObject(i + 1, arguments[i]);
		}
		return statement;
	}

	/**
	 * Waits for other gateways' writes, and holds back theirs until this transaction
	 * ends.
	 */
	void lock(String name) throws SQLException {
		// A gateway that freezes while it holds the lock must not stop the others for
		// long.
		update(this.h2 ? "set lock_timeout 8000"
				: "set local lock_timeout = '8s'; set local idle_in_transaction_session_timeout = '30s'");
		list("select name from stoma_locks where name = ? for update", (row) -> row.getString(1), name);
		Migrations.requireKnown(this);
	}

	/** Returns once the changes are on disk. */
	public void commit() throws SQLException {
		this.connection.commit();
		if (this.h2) {
			// H2 would write the commit up to half a second later, and never force it to
			// disk.
			update("checkpoint sync");
		}
	}

	/** Reads the current row. */
	@FunctionalInterface
	interface RowReader<T> {

		T read(ResultSet row) throws SQLException;

	}

	/** Work in one transaction, which is rolled back unless it commits. */
	@FunctionalInterface
	public interface Work<T> {

		T run(Sql sql) throws SQLException;

	}

}
