package dev.stoma.internal.management.database;

import java.sql.SQLException;

import javax.sql.DataSource;

import org.flywaydb.core.Flyway;

/**
 * Brings the schema up to date, under a history of its own beside any of the
 * application's.
 */
final class Migrations {

	/** The newest schema that this release knows. */
	static final int VERSION = 1;

	private static final String HISTORY = "stoma_schema_history";

	private Migrations() {
	}

	/** The version of the schema; 0 if there is none. */
	static int version(Sql sql) throws SQLException {
		boolean exists = !sql
			.list("select 1 from information_schema.tables where table_name = ? and table_schema = current_schema",
					(row) -> 1, HISTORY)
			.isEmpty();
		return exists ? requireKnown(sql) : 0;
	}

	/**
	 * Refuses a schema from a later release, which another gateway may have brought at
	 * any time.
	 */
	static int requireKnown(Sql sql) throws SQLException {
		int version = sql
			.list("select \"version\" from \"" + HISTORY + "\" where \"version\" is not null and \"success\"",
					(row) -> row.getString(1))
			.stream()
			.mapToInt((text) -> text.matches("\\d{1,6}") ? Integer.parseInt(text) : Integer.MAX_VALUE)
			.max()
			.orElse(0);
		if (version > VERSION) {
			throw new DatabaseException(DatabaseException.Kind.REFUSED,
					"The database is from a later release of Stoma: this one knows schema version " + VERSION
							+ ". Nothing in it was changed. Run the later release, or give this one another database");
		}
		return version;
	}

	static void migrate(DataSource pool) {
		Flyway.configure(Migrations.class.getClassLoader())
			.dataSource(pool)
			.table(HISTORY)
			.locations("classpath:dev/stoma/internal/management/database/migration")
			.failOnMissingLocations(true)
			// The schema may already hold the application's tables.
			.baselineOnMigrate(true)
			.baselineVersion("0")
			.load()
			.migrate();
	}

}
