package dev.stoma.internal.management.state;

import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;

import dev.stoma.Gateway;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.consumers.ConsumerDirectory;
import dev.stoma.internal.consumers.Quotas;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.management.database.DatabaseException;
import dev.stoma.internal.management.database.DatabaseLocation;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

import org.springframework.beans.factory.ListableBeanFactory;

/**
 * Joins consumers, plans and the database to each load of one gateway. It opens the
 * database only once a load needs it.
 */
public final class ManagedGateway implements AutoCloseable {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final GatewayEngine engine;

	private final ConsumerDirectory directory;

	private final Quotas quotas;

	private final StoredState state;

	private final RouteLoader routes;

	private final UnaryOperator<DatabaseLocation> locations;

	private volatile @Nullable DatabaseFollower database;

	private volatile @Nullable Editor editor;

	private volatile Runnable onComplete = () -> {
	};

	private @Nullable DatabaseLocation configured;

	/**
	 * @param locations gives the database to use for the one that is configured
	 */
	public ManagedGateway(GatewayEngine engine, ListableBeanFactory beans, ConsumerDirectory directory, Quotas quotas,
			UnaryOperator<DatabaseLocation> locations) {
		this.engine = engine;
		this.directory = directory;
		this.quotas = quotas;
		this.locations = locations;
		this.state = new StoredState(directory);
		this.routes = new RouteLoader(engine, beans, this.state);
	}

	/** Has a load of this model include what is stored. */
	public void attachTo(GatewayModel model) {
		model.managed.compiler = this::compile;
	}

	/**
	 * The files are compiled alone first: their faults are then their own, and they say
	 * whether there is a database.
	 */
	private RouteTable compile(GatewayModel model) {
		FaultReporter reporter = model.faults.reporter(null, null, model);
		DatabaseLocation location = DatabaseLocation.of(model.managed.database, model.managed.dataDir, reporter);
		RouteTable declared = this.engine.compile(model);
		try {
			if (declared.report().usesDatabase()) {
				open(location, reporter);
			}
		}
		catch (RuntimeException ex) {
			declared.release();
			throw ex;
		}
		Runnable onServing = model.onServing;
		model.onServing = () -> {
			this.directory.declared(model.managed.consumers);
			onServing.run();
		};
		RouteTable table = this.routes.load(model, declared);
		if (this.configured != null && (!location.equals(this.configured) || !table.report().usesDatabase())) {
			logger.warn("The database has been changed or removed in the configuration, which takes a restart");
		}
		return table;
	}

	private void open(DatabaseLocation wanted, FaultReporter reporter) {
		if (this.database != null) {
			return;
		}
		DatabaseLocation location = this.locations.apply(wanted);
		String option = (wanted.folder() != null) ? "data-dir" : "database.url";
		List<String> missing = location
			.missingDependencies(this.engine.services().environment().resources().getClassLoader());
		reporter.check(missing.isEmpty(), (wanted.folder() != null) ? "" : option,
				"Storing routes, consumers and plans needs a database. Add the dependencies "
						+ String.join(", ", missing));
		reporter.faults().throwIfAny();
		if (DryRun.isActive()) {
			return;
		}
		this.directory.complete(false);
		DatabaseFollower follower = new DatabaseFollower(location, this.engine, this.state, this.routes, this.quotas,
				() -> {
					this.directory.complete(true);
					this.onComplete.run();
				});
		try {
			follower.start();
		}
		catch (DatabaseException ex) {
			follower.close();
			this.directory.complete(true);
			reporter.reject(option, String.valueOf(ex.getMessage()));
			reporter.faults().throwIfAny();
		}
		this.configured = wanted;
		this.editor = new Editor(this.engine, follower, this.state, this.routes, this.directory);
		this.database = follower;
	}

	/** Sets what runs once a database has been read for the first time. */
	public void onComplete(Runnable action) {
		this.onComplete = action;
	}

	public GatewayEngine engine() {
		return this.engine;
	}

	public Clock clock() {
		return this.engine.services().environment().clock();
	}

	public ConsumerDirectory directory() {
		return this.directory;
	}

	public Quotas quotas() {
		return this.quotas;
	}

	public StoredState state() {
		return this.state;
	}

	public ServedRoutes served() {
		return this.routes.served();
	}

	/** The database, if the gateway has one. */
	public @Nullable DatabaseFollower database() {
		return this.database;
	}

	/** For a writable admin API, which always has a database. */
	public Editor editor() {
		return Objects.requireNonNull(this.editor, "The gateway has no database");
	}

	@Override
	public void close() {
		DatabaseFollower follower = this.database;
		if (follower != null) {
			follower.close();
		}
	}

}
