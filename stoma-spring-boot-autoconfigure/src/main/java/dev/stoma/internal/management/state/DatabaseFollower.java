package dev.stoma.internal.management.state;

import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

import dev.stoma.Gateway;
import dev.stoma.GatewayException;
import dev.stoma.internal.consumers.Quotas;
import dev.stoma.internal.management.database.Database;
import dev.stoma.internal.management.database.DatabaseException;
import dev.stoma.internal.management.database.DatabaseLocation;
import dev.stoma.internal.management.database.DocumentKind;
import dev.stoma.internal.management.database.DocumentTables;
import dev.stoma.internal.management.database.Revision;
import dev.stoma.internal.management.database.Sql;
import dev.stoma.internal.management.database.StoredDocument;
import dev.stoma.internal.management.database.UsageLog;
import dev.stoma.internal.support.FailureLog;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Keeps this gateway up to date with the database, on threads of its own: no request
 * waits for the database, and no client that leaves interrupts a write.
 */
public final class DatabaseFollower implements AutoCloseable {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private static final Duration POLL = Duration.ofMillis(400);

	private static final Duration SAVE_COUNTS = Duration.ofSeconds(1);

	/** Work that has waited this long for its turn is not begun. */
	private static final Duration MAX_QUEUED = Duration.ofSeconds(10);

	private static final Duration MAX_WAIT = Duration.ofSeconds(30);

	/** A table that could not be built is tried again after this many polls. */
	private static final int POLLS_BETWEEN_RELOADS = 12;

	private final Database database;

	private final GatewayEngine engine;

	private final StoredState state;

	private final RouteLoader routes;

	private final @Nullable UsageLog usage;

	private final Runnable onFirstRead;

	private final ScheduledExecutorService documentThread = thread("stoma-database-");

	private final ScheduledExecutorService usageThread = thread("stoma-usage-");

	private final FailureLog failures = new FailureLog("The database");

	private volatile boolean read;

	private volatile @Nullable String failure;

	private int pollsUntilReload = -1;

	/**
	 * @param onFirstRead runs once all that is stored is being served
	 */
	public DatabaseFollower(DatabaseLocation location, GatewayEngine engine, StoredState state, RouteLoader routes,
			Quotas quotas, Runnable onFirstRead) {
		this.database = new Database(location);
		this.engine = engine;
		this.state = state;
		this.routes = routes;
		this.usage = quotas.isShared() ? null : new UsageLog(this.database, quotas);
		this.onFirstRead = onFirstRead;
	}

	private static ScheduledExecutorService thread(String prefix) {
		CustomizableThreadFactory threads = new CustomizableThreadFactory(prefix);
		threads.setDaemon(true);
		return Executors.newSingleThreadScheduledExecutor(threads);
	}

	/**
	 * Reads the database, within a load, and then follows it. If it is away, the load
	 * goes on without it.
	 * @throws DatabaseException if it must not be used
	 */
	public void start() {
		try {
			exchangeCounts();
			this.database.run((sql) -> readAll(new DocumentTables(sql)).get());
			firstRead();
		}
		catch (DatabaseException ex) {
			if (ex.kind() == DatabaseException.Kind.REFUSED) {
				throw ex;
			}
			failed(ex);
		}
		this.documentThread.scheduleWithFixedDelay(this::poll, POLL.toMillis(), POLL.toMillis(), TimeUnit.MILLISECONDS);
		this.usageThread.scheduleWithFixedDelay(this::saveCounts, SAVE_COUNTS.toMillis(), SAVE_COUNTS.toMillis(),
				TimeUnit.MILLISECONDS);
	}

	private void firstRead() {
		this.read = true;
		this.onFirstRead.run();
	}

	public DatabaseLocation location() {
		return this.database.location();
	}

	/** Why the database cannot be read now; null if it can. */
	public @Nullable String failure() {
		return this.failure;
	}

	/** Looks at the database and saves the counts now, and returns when that is done. */
	public void synchronize() {
		CompletableFuture.runAsync(this::poll, this.documentThread).join();
		CompletableFuture.runAsync(this::saveCounts, this.usageThread).join();
	}

	private void poll() {
		try {
			if (!this.read) {
				exchangeCounts();
			}
			this.database.run((sql) -> catchUp(new DocumentTables(sql)));
			if (!this.read) {
				firstRead();
			}
			if (this.failure != null) {
				this.failure = null;
				logger.info("{} is available again", location());
			}
			if (this.pollsUntilReload >= 0 && this.pollsUntilReload-- == 0) {
				this.engine.exclusively(this::reloadRoutes);
			}
		}
		catch (DatabaseException ex) {
			failed(ex);
		}
		catch (RuntimeException | Error ex) {
			// Thrown on, it would end the polling for good.
			this.failures.failed("following its changes", ex);
		}
	}

	private void failed(DatabaseException cause) {
		if (this.failure == null) {
			logger.warn("{}. {}", cause.getMessage(),
					this.read ? "The gateway serves on with what it has, and refuses changes"
							: "The gateway is not ready until it has been read");
		}
		this.failure = cause.getMessage();
	}

	/** Serves what other gateways have written. For the document thread alone. */
	boolean catchUp(DocumentTables tables) throws SQLException {
		Revision.Position known = this.state.position();
		if (this.read && tables.latest().equals(known)) {
			return false;
		}
		List<Revision> changes = this.read ? tables.since(known) : null;
		Supplier<Boolean> update = (changes == null) ? readAll(tables) : () -> {
			this.state.applyAll(changes);
			return changes.stream().anyMatch((change) -> change.kind() == DocumentKind.ROUTE);
		};
		return this.engine.exclusively(() -> update.get() && reloadRoutes());
	}

	/**
	 * Reads everything, and gives the step that takes it on and says whether routes have
	 * changed.
	 */
	private Supplier<Boolean> readAll(DocumentTables tables) throws SQLException {

		// A write between the two is read again with the next changes, which does no
		// harm.
		Revision.Position position = tables.latest();
		List<StoredDocument> documents = tables.all();
		return () -> {
			Map<String, StoredDocument> before = this.state.routes();
			this.state.replace(documents, position);
			return !before.equals(this.state.routes());
		};
	}

	private boolean reloadRoutes() {
		try {
			this.routes.reload();
			this.pollsUntilReload = -1;
		}
		catch (RuntimeException ex) {
			// The files passed once, but a key file that they name may have gone since.
			this.failures.failed("serving its routes", ex);
			this.pollsUntilReload = POLLS_BETWEEN_RELOADS;
		}
		return true;
	}

	private void exchangeCounts() {
		if (this.usage != null) {
			synchronized (this.usage) {
				this.usage.exchange();
			}
		}
	}

	private void saveCounts() {
		try {
			if (this.read && this.failure == null) {
				exchangeCounts();
			}
		}
		catch (RuntimeException | Error ex) {
			this.failures.failed("saving quota counts", ex);
		}
	}

	/**
	 * Runs work on the document thread, and waits for it.
	 * @throws GatewayException with 503 if the database is away or busy
	 */
	public <T> T submit(Sql.Work<T> work) {
		if (this.failure != null || !this.read) {
			throw unavailable("The database is unavailable. Nothing was changed");
		}
		long deadline = System.nanoTime() + MAX_QUEUED.toNanos();
		try {
			return this.documentThread.submit(() -> {
				if (System.nanoTime() - deadline > 0) {
					throw unavailable("The database is busy. Nothing was changed");
				}
				return this.database.run(work);
			}).get(MAX_WAIT.toMillis(), TimeUnit.MILLISECONDS);
		}
		catch (ExecutionException ex) {
			if (ex.getCause() instanceof DatabaseException cause) {
				logger.warn("{}", cause.getMessage());
				throw unavailable(
						"The database failed. A change may or may not have been stored: read it back once the database is available");
			}
			throw (ex.getCause() instanceof RuntimeException cause) ? cause : new IllegalStateException(ex.getCause());
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw unavailable("The request was abandoned. A change may still be stored");
		}
		catch (TimeoutException | RejectedExecutionException ex) {
			throw unavailable("The database did not answer in time. A change may still be stored");
		}
	}

	private static GatewayException unavailable(String message) {
		return new GatewayException(503, "database_unavailable", message).header("Retry-After", "2");
	}

	/** Saves the last counts, then closes the database. */
	@Override
	public void close() {
		if (!this.usageThread.isShutdown()) {
			this.usageThread.execute(this::saveCounts);
		}
		this.documentThread.shutdown();
		this.usageThread.shutdown();
		try {
			this.documentThread.awaitTermination(5, TimeUnit.SECONDS);
			this.usageThread.awaitTermination(5, TimeUnit.SECONDS);
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
		}
		this.database.close();
	}

}
