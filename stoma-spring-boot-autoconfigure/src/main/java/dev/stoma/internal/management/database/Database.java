package dev.stoma.internal.management.database;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.ClassUtils;

/**
 * The gateway's own small pool, which the application never sees. Calls block, and their
 * threads must not be interrupted: H2 closes its file if one is.
 */
public final class Database implements AutoCloseable {

	private static final int H2_FILE_IN_USE = 90020;

	private static final int H2_UNREADABLE_FORMAT = 90048;

	private final DatabaseLocation location;

	private @Nullable HikariDataSource pool;

	private boolean closed;

	public Database(DatabaseLocation location) {
		this.location = location;
	}

	public DatabaseLocation location() {
		return this.location;
	}

	/**
	 * Runs work in one transaction. The first call that succeeds connects and migrates.
	 * @throws DatabaseException if the database fails
	 */
	public <T> T run(Sql.Work<T> work) {
		HikariDataSource used = null;
		try {
			used = pool();
			// The pool rolls back what was not committed.
			try (Connection connection = used.getConnection()) {
				return work.run(new Sql(connection, this.location.isH2()));
			}
		}
		catch (SQLException ex) {
			if (used != null && this.location.isH2()
					&& NestedExceptionUtils.getMostSpecificCause(ex) instanceof IOException) {
				discard(used);
			}
			throw failure(ex);
		}
	}

	private synchronized HikariDataSource pool() throws SQLException {
		if (this.closed) {
			throw new SQLException("The gateway is stopping");
		}
		if (this.pool == null) {
			this.pool = connect();
		}
		return this.pool;
	}

	/**
	 * Once a write has failed, as on a full disk, H2 refuses all work until its file is
	 * opened again.
	 */
	private synchronized void discard(HikariDataSource failed) {
		if (this.pool == failed) {
			this.pool = null;
			failed.close();
		}
	}

	private HikariDataSource connect() throws SQLException {
		createFolder();
		Properties properties = driverProperties();
		Driver driver = (Driver) BeanUtils
			.instantiateClass(ClassUtils.resolveClassName(this.location.driver(), getClass().getClassLoader()));
		if (!driver.acceptsURL(this.location.url())) {
			throw new DatabaseException(DatabaseException.Kind.REFUSED,
					"The driver cannot read this URL. Give one such as jdbc:postgresql://db:5432/stoma");
		}
		// Without the pool, which would hide the cause of a failure behind a time-out.
		try (Connection first = driver.connect(this.location.url(), properties)) {
			boolean current = Migrations.version(new Sql(first, this.location.isH2())) == Migrations.VERSION;
			return open(properties, !current);
		}
	}

	private HikariDataSource open(Properties properties, boolean migrate) {
		HikariConfig config = new HikariConfig();
		config.setPoolName("stoma");
		config.setJdbcUrl(this.location.url());
		config.setDriverClassName(this.location.driver());
		config.setDataSourceProperties(properties);
		config.setAutoCommit(false);
		// Each statement after a lock must see what the last holder committed.
		config.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
		config.setMaximumPoolSize(3);
		config.setMinimumIdle(1);
		config.setConnectionTimeout(3000);
		config.setValidationTimeout(1000);
		if (this.location.isH2()) {
			// With its last connection, H2 would give up the lock on its file.
			config.setMaxLifetime(0);
		}
		HikariDataSource opened = null;
		try {
			opened = new HikariDataSource(config);
			if (migrate) {
				Migrations.migrate(opened);
				try (Connection connection = opened.getConnection()) {
					// Forces H2 to write the schema now.
					new Sql(connection, this.location.isH2()).commit();
				}
			}
			return opened;
		}
		catch (SQLException | RuntimeException ex) {
			if (opened != null) {
				opened.close();
			}
			throw failure(ex);
		}
	}

	private Properties driverProperties() {
		Properties properties = new Properties();
		if (!this.location.username().isEmpty()) {
			properties.setProperty("user", this.location.username());
			properties.setProperty("password", this.location.password());
		}
		if (!this.location.isH2()) {
			// In seconds. The URL can override each.
			properties.putAll(Map.of("connectTimeout", "3", "loginTimeout", "5", "socketTimeout", "10", "tcpKeepAlive",
					"true", "ApplicationName", "stoma"));
		}
		return properties;
	}

	private void createFolder() {
		Path folder = this.location.folder();
		if (folder == null) {
			return;
		}
		try {
			if (!Files.isDirectory(folder)) {
				Files.createDirectories(folder);
				if (Files.getFileAttributeView(folder, PosixFileAttributeView.class) != null) {
					Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
				}
			}
			if (!Files.isWritable(folder)) {
				throw new AccessDeniedException(folder.toString());
			}
		}
		catch (IOException ex) {
			throw new DatabaseException(DatabaseException.Kind.REFUSED, "The folder " + folder + " cannot be written ("
					+ ex.getClass().getSimpleName() + "). Give another as stoma.data-dir");
		}
	}

	private DatabaseException failure(Exception failure) {
		for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
			int code = (this.location.isH2() && cause instanceof SQLException refusal) ? refusal.getErrorCode() : 0;
			if (code == H2_FILE_IN_USE) {
				return new DatabaseException(DatabaseException.Kind.REFUSED,
						this.location + " is in use by another process. Stop that one, or give this one another "
								+ "stoma.data-dir. Several gateways share PostgreSQL, under stoma.database");
			}
			if (code == H2_UNREADABLE_FORMAT) {
				return new DatabaseException(DatabaseException.Kind.REFUSED, this.location
						+ " was written by a version of H2 that this one cannot read. Nothing in it was changed");
			}
		}
		Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
		// Later lines can quote a row.
		String message = Objects.requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName())
			.lines()
			.findFirst()
			.orElse("");
		return new DatabaseException(DatabaseException.Kind.UNAVAILABLE,
				this.location + " is unavailable: " + this.location.withoutSecrets(message));
	}

	@Override
	public synchronized void close() {
		this.closed = true;
		if (this.pool != null) {
			this.pool.close();
		}
	}

}
