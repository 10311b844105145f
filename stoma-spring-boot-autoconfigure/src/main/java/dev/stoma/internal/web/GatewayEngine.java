package dev.stoma.internal.web;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

import dev.stoma.Gateway;
import dev.stoma.GatewayExchange;
import dev.stoma.Route;
import dev.stoma.RouteInfo;
import dev.stoma.internal.assembly.CompiledRoute;
import dev.stoma.internal.assembly.GatewayCompiler;
import dev.stoma.internal.assembly.GatewayEnvironment;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.GatewayServices;
import dev.stoma.internal.assembly.RouteTable;
import dev.stoma.internal.exchange.Exchange;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.lifecycle.BackgroundWork;
import dev.stoma.internal.support.body.BufferBudget;
import dev.stoma.internal.upstream.SideCallClient;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.Assert;

/**
 * The running gateway: it loads route tables and holds the one in service.
 */
public final class GatewayEngine implements Gateway, AutoCloseable {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private final Supplier<GatewayModel> models;

	private final GatewayServices services;

	private volatile String name = "stoma";

	private volatile @Nullable RouteTable table;

	private volatile List<Fault> refusedReload = List.of();

	private boolean closed;

	/**
	 * Creates a gateway that serves nothing until {@link #load()}.
	 * @param models reads the configuration afresh; may block
	 */
	public GatewayEngine(GatewayEnvironment environment, Supplier<GatewayModel> models) {
		this.models = models;

		this.services = new GatewayServices(this, environment,
				new BufferBudget(environment.maxBuffered().toBytes(), environment.bodyTimeout()), new BackgroundWork(),
				new SideCallClient(environment.beans()));
	}

	/**
	 * Builds the routes and puts them in service. Blocks.
	 * @throws ConfigurationException listing every fault; the old routes then stay
	 */
	public void load() {
		loadFiles(this.models);
	}

	/** As {@link #load(Supplier)}, for a model whose files have just been read. */
	public synchronized void loadFiles(Supplier<GatewayModel> source) {
		try {
			load(source);
			this.refusedReload = List.of();
		}
		catch (ConfigurationException ex) {
			this.refusedReload = ex.faults();
			throw ex;
		}
	}

	/**
	 * The faults of the files as they were last read, for which the older routes still
	 * serve.
	 */
	public List<Fault> refusedReload() {
		return this.refusedReload;
	}

	/** As {@link #load()}, with a model from elsewhere. */
	public synchronized void load(Supplier<GatewayModel> source) {
		Assert.state(!this.closed, "The gateway has stopped");
		GatewayModel model = source.get();
		if (this.table == null) {
			this.name = model.name;
		}
		Function<GatewayModel, RouteTable> compiler = model.managed.compiler;
		RouteTable next = (compiler != null) ? compiler.apply(model) : compile(model);
		serve(next, model.onServing);
		logger.info("Stoma gateway '{}' serves {} route(s)", this.name, next.routes().size());
		next.routes().forEach((route) -> logger.debug("Route {}", route));
	}

	/** Runs work while no load can start. */
	public synchronized <T> T exclusively(Supplier<T> work) {
		Assert.state(!this.closed, "The gateway has stopped");
		return work.get();
	}

	/**
	 * Builds a table to succeed the one in service. Serve or release it within the same
	 * {@link #exclusively exclusive} work.
	 */
	public synchronized RouteTable compile(GatewayModel model) {
		return GatewayCompiler.compile(model, this.services, this.table);
	}

	/** Puts a table in service, and retires the one before it. */
	public synchronized void serve(RouteTable next, Runnable onServing) {
		RouteTable previous = this.table;
		this.table = next;
		onServing.run();
		if (previous != null) {
			previous.release();
		}
	}

	/** The table in service, if one has been loaded. */
	public @Nullable RouteTable table() {
		return this.table;
	}

	public GatewayServices services() {
		return this.services;
	}

	@Override
	public String name() {
		return this.name;
	}

	@Override
	public List<RouteInfo> routes() {
		RouteTable current = this.table;
		return (current != null) ? Collections.unmodifiableList(current.routes()) : List.of();
	}

	@Override
	public Optional<RouteInfo> match(GatewayExchange exchange) {
		RouteTable current = this.table;
		if (current != null && exchange.route() instanceof CompiledRoute route
				&& route.listener() == Route.Listener.MANAGEMENT) {
			current = current.management();
		}
		return Optional.ofNullable((current != null) ? RouteChoice.admit(current, Exchange.of(exchange)) : null);
	}

	@Override
	public Mono<Void> reload() {
		return Mono.<Void>fromRunnable(this::load).subscribeOn(Schedulers.boundedElastic());
	}

	@Override
	public synchronized void close() {
		RouteTable last = this.table;
		if (!this.closed && last != null) {
			last.release();
		}
		this.closed = true;
		this.services.sideCalls().close();
	}

}
