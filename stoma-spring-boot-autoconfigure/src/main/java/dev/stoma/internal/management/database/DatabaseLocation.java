package dev.stoma.internal.management.database;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;

import dev.stoma.internal.admin.DatabaseOptions;
import dev.stoma.internal.fault.FaultReporter;
import org.jspecify.annotations.Nullable;

import org.springframework.util.ClassUtils;

/**
 * Where the database is.
 *
 * @param folder the folder of an embedded database, which is made if it is missing
 */
public record DatabaseLocation(String url, String username, String password, @Nullable Path folder) {

	private static final String H2 = "jdbc:h2:";

	private static final String POSTGRESQL = "jdbc:postgresql:";

	/** The gateway closes it, after its last counts are saved. */
	private static final String H2_OPTIONS = ";DB_CLOSE_ON_EXIT=FALSE;TRACE_LEVEL_FILE=0";

	/** Checks the settings. After a fault the result must not be used. */
	public static DatabaseLocation of(DatabaseOptions options, @Nullable String dataDir, FaultReporter reporter) {
		String url = options.url;
		if (url == null) {
			reporter.check(options.username == null && options.password == null, "database.url",
					"Give the database's URL, such as jdbc:postgresql://db/stoma");
			String folder = Objects.requireNonNullElse(dataDir, "stoma-data").strip();
			boolean plain = reporter.check(!folder.isEmpty() && !folder.contains(";") && folder.indexOf(0) < 0,
					"data-dir", "Give a folder with no semicolon in its name");
			return embedded(Path.of(plain ? folder : "stoma-data"));
		}
		reporter.check(url.strip().startsWith(POSTGRESQL) || url.strip().startsWith(H2), "database.url",
				"Give a PostgreSQL URL, such as jdbc:postgresql://db/stoma. For the embedded database, leave stoma.database out");
		reporter.doubtUnless(dataDir == null, "data-dir", "With stoma.database, no folder is used. Remove one of them");
		return new DatabaseLocation(url.strip(), Objects.requireNonNullElse(options.username, ""),
				Objects.requireNonNullElse(options.password, ""), null);
	}

	public static DatabaseLocation embedded(Path folder) {
		Path absolute = folder.toAbsolutePath().normalize();
		return new DatabaseLocation(H2 + "file:" + absolute.resolve("stoma") + H2_OPTIONS, "stoma", "", absolute);
	}

	/** A new database that lasts until it is closed. */
	public static DatabaseLocation inMemory() {
		return new DatabaseLocation(H2 + "mem:stoma-" + UUID.randomUUID() + H2_OPTIONS, "stoma", "", null);
	}

	public boolean isH2() {
		return this.url.startsWith(H2);
	}

	String driver() {
		return isH2() ? "org.h2.Driver" : "org.postgresql.Driver";
	}

	/** The libraries that it needs and the application lacks. */
	public List<String> missingDependencies(@Nullable ClassLoader loader) {
		Map<String, String> needed = new LinkedHashMap<>();
		needed.put("com.zaxxer.hikari.HikariDataSource", "com.zaxxer:HikariCP");
		needed.put("org.flywaydb.core.Flyway", "org.flywaydb:flyway-core");
		needed.put(driver(), isH2() ? "com.h2database:h2" : "org.postgresql:postgresql");
		if (!isH2()) {
			needed.put("org.flywaydb.database.postgresql.PostgreSQLDatabaseType",
					"org.flywaydb:flyway-database-postgresql");
		}
		needed.keySet().removeIf((type) -> ClassUtils.isPresent(type, loader));
		return List.copyOf(needed.values());
	}

	/** A driver's message, without what may be secret. */
	String withoutSecrets(String message) {
		String safe = message.replace(this.url, "the URL");
		return this.password.isEmpty() ? safe : safe.replace(this.password, "[REDACTED]");
	}

	/** Leaves out the URL, which may hold a password. */
	@Override
	public String toString() {
		return (this.folder != null) ? "The database in " + this.folder : "The database";
	}

}
