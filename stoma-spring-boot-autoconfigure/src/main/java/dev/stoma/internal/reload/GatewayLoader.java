package dev.stoma.internal.reload;

import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

import dev.stoma.Gateway;
import dev.stoma.Route;
import dev.stoma.RouteSource;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.assembly.TableReport;
import dev.stoma.internal.config.StomaSettings;
import dev.stoma.internal.config.UnreadableFiles;
import dev.stoma.internal.fault.CheckReport;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.support.DryRun;
import dev.stoma.internal.web.GatewayEngine;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

import org.springframework.context.ApplicationContext;

/**
 * Loads routes into the engine: at start-up, on request, when a file changes and when a
 * {@link RouteSource} emits. Only what was served becomes the base of the next load, so
 * one faulty input never blocks another.
 */
public final class GatewayLoader {

	private static final Logger logger = LoggerFactory.getLogger(Gateway.class);

	private static final String RESILIENCE4J = "resilience4j";

	private static final Map<String, Function<StomaSettings, @Nullable Object>> NEED_RESTART = new TreeMap<>(
			Map.of("enabled", (s) -> s.enabled, "name", (s) -> s.name, "filter-order", (s) -> s.filterOrder, "store",
					(s) -> s.store, "watch", (s) -> s.watch, "max-buffered", (s) -> s.maxBuffered, "body-timeout",
					(s) -> s.bodyTimeout, "send-timeout", (s) -> s.sendTimeout, "store-timeout", (s) -> s.storeTimeout,
					"redis.max-cache-size", (s) -> s.redis.maxCacheSize));

	private final ApplicationContext context;

	/** Resilience4j reads these once. */
	private final Map<String, String> resilienceProperties;

	private final Consumer<GatewayModel> customizer;

	private final StomaSettings settings;

	private final GatewayEngine engine;

	private final FileWatcher watcher = new FileWatcher(this::serving, this::reloadChanged);

	private final DocumentFiles documents = new DocumentFiles();

	private final Disposable.Composite subscriptions = Disposables.composite();

	/** What each source has emitted since it was last loaded. */
	private final Map<String, List<Route>> emitted = new ConcurrentHashMap<>();

	private final AtomicBoolean loadDue = new AtomicBoolean(true);

	private volatile Map<String, List<Route>> sourced = Map.of();

	private volatile ConfigFiles serving;

	/**
	 * Creates the engine, which serves nothing until {@link #start()}.
	 * @param customizer adds the application's own settings and checks to each model
	 */
	public GatewayLoader(ApplicationContext context, ConfigFiles files, Clock clock,
			Consumer<GatewayModel> customizer) {
		this.context = context;
		this.resilienceProperties = files.properties(RESILIENCE4J);
		this.serving = files;
		this.customizer = customizer;
		this.settings = files.config().settings();
		this.engine = new GatewayEngine(this.settings.environment(context, context, clock), this::reread);
	}

	public GatewayEngine engine() {
		return this.engine;
	}

	/** The settings as they were at start-up. */
	public StomaSettings settings() {
		return this.settings;
	}

	private ConfigFiles serving() {
		return this.serving;
	}

	/** Loads the first routes, with those that sources emit at once, then watches. */
	public void start() {
		this.context.getBeansOfType(RouteSource.class).forEach(this::follow);
		Map<String, List<Route>> first = new TreeMap<>(this.emitted);
		this.engine.load(() -> model(this.serving, first));
		first.forEach(this.emitted::remove);
		warnIfEmpty();
		loadEmitted();
		if (this.settings.watch) {
			long period = FileWatcher.PERIOD.toMillis();
			this.subscriptions.add(Schedulers.boundedElastic()
				.schedulePeriodically(this.watcher::poll, period, period, TimeUnit.MILLISECONDS));
		}
	}

	/** A misspelt prefix would otherwise give a gateway that only answers 404. */
	private void warnIfEmpty() {
		if (this.engine.routes().isEmpty() && this.serving.properties("stoma.discovery").isEmpty()
				&& !Objects.requireNonNull(this.engine.table()).report().usesDatabase()
				&& this.context.getBeanNamesForType(RouteSource.class).length == 0) {
			logger.warn(
					"There are no routes. List them under stoma.routes, or declare Route beans. Those under spring.cloud.gateway are not read: convert them with the standalone jar's 'convert' command");
		}
	}

	/**
	 * Loads the routes for a {@link DryRun}, in place of {@link #start()}.
	 * @throws ConfigurationException listing every fault
	 */
	public CheckReport check() {
		GatewayModel model = model(this.serving, Map.of());
		if (this.settings.checkAllowUnset) {
			model.faults.allowUnsetVariables();
		}
		this.engine.load(() -> model);
		TableReport table = Objects.requireNonNull(this.engine.table()).report();
		List<Fault> unchecked = new ArrayList<>();
		model.faults.found()
			.forEach((unset) -> unchecked.add(new Fault(unset.route(), unset.policy(), unset.option(), unset.location(),
					unset.problem().replaceFirst("\\. Set it, .*", ""))));
		Consumer<String> skipped = (what) -> unchecked.add(new Fault(null, null, null, null, what));
		Stream.of(this.context.getBeanNamesForType(RouteSource.class))
			.forEach((name) -> skipped.accept("The routes of the route source '" + name + "'"));
		if (table.usesDatabase()) {
			skipped.accept("The routes, consumers and plans in the database");
		}
		if (model.discovery != null) {
			skipped.accept("The routes of discovered services");
		}
		List<Fault> warnings = new ArrayList<>(table.warnings());
		if (this.engine.routes().isEmpty() && unchecked.isEmpty()) {
			warnings.add(new Fault(null, null, "routes", null, "No route is declared and enabled"));
		}
		return new CheckReport(this.engine.routes().size(), List.of(), warnings, unchecked);
	}

	/** Stops watching files and sources. */
	public void stop() {
		this.subscriptions.dispose();
	}

	/**
	 * Reloads after Spring Cloud's refresh. Faults go to the log: thrown, they would stop
	 * the refresh of the rest of the application.
	 */
	public void refresh() {
		if (this.engine.table() != null) {
			loadOrLog(this.engine::load);
		}
	}

	/** Looks at the files once. */
	void poll() {
		this.watcher.poll();
	}

	private void follow(String name, RouteSource source) {
		this.subscriptions.add(Flux.defer(source::routes)
			.map(List::copyOf)
			.doOnError((error) -> logger.error("The route source '{}' failed. Its routes stay, and it is asked again",
					name, error))
			.retryWhen(Retry.backoff(Long.MAX_VALUE, Duration.ofSeconds(1))
				.maxBackoff(Duration.ofMinutes(1))
				.transientErrors(true)
				.scheduler(Schedulers.boundedElastic()))
			.subscribe((routes) -> {
				this.emitted.put(name, routes);
				if (this.loadDue.compareAndSet(false, true)) {
					Schedulers.boundedElastic().schedule(this::loadEmitted);
				}
			}));
	}

	private synchronized void loadEmitted() {
		this.loadDue.set(false);
		for (String name : List.copyOf(this.emitted.keySet())) {
			List<Route> routes = this.emitted.remove(name);
			loadOrLog(() -> this.engine.load(() -> {
				Map<String, List<Route>> next = new TreeMap<>(this.sourced);
				next.put(name, routes);
				return model(this.serving, next);
			}));
		}
	}

	/** Loads the serving configuration again, with a change. Faults go to the log. */
	public void rebuild(Consumer<GatewayModel> change) {
		loadOrLog(() -> this.engine.load(() -> {
			GatewayModel model = model(this.serving, this.sourced);
			Supplier<GatewayModel> unchanged = model.managed.again;
			model.managed.again = () -> {
				GatewayModel again = unchanged.get();
				change.accept(again);
				return again;
			};
			change.accept(model);
			return model;
		}));
	}

	private GatewayModel reread() {
		ConfigFiles files = read();
		Faults faults = new Faults();
		new TruncationCheck(this.serving, files).check(false, faults);
		faults.throwIfAny();
		return model(files, this.sourced);
	}

	private boolean reloadChanged(boolean longQuiet, Predicate<ConfigFiles> unchanged) {
		return loadOrLog(() -> this.engine.loadFiles(() -> {
			ConfigFiles files = read();
			TruncationCheck truncation = new TruncationCheck(this.serving, files);
			Faults faults = new Faults();
			truncation.check(true, faults);
			faults.throwIfAny();
			GatewayModel model = (longQuiet || !(truncation.isDoubtful() || this.documents.isAnyCutOff()))
					? model(files, this.sourced) : null;
			if (!unchanged.test(files) || model == null) {
				throw new TooEarly();
			}
			return model;
		}));
	}

	private ConfigFiles read() {
		try {
			ConfigFiles files = this.serving.reread(this.context);
			files.config().definitionNames();
			return files;
		}
		catch (RuntimeException ex) {
			throw UnreadableFiles.report(ex, this.serving.keys().keySet());
		}
	}

	/** Loads, and logs any faults. False if the files may still be being written. */
	private boolean loadOrLog(Runnable load) {
		try {
			if (!this.subscriptions.isDisposed()) {
				load.run();
			}
		}
		catch (TooEarly ex) {
			return false;
		}
		catch (ConfigurationException ex) {
			logger.error("The routes were not reloaded, and the old ones still serve. {}", ex.getMessage());
		}
		catch (RuntimeException ex) {
			logger.error("The routes were not reloaded, and the old ones still serve", ex);
		}
		return true;
	}

	private GatewayModel model(ConfigFiles files, Map<String, List<Route>> routes) {
		GatewayModel model = files.config().model(this.context);
		routes.forEach((source, own) -> own.forEach((route) -> {
			model.routes.add(route);
			model.faults.locate(route, (option) -> "route source " + source);
		}));
		model.managed.again = () -> model(files, routes);
		model.onFileRead = (file) -> {
			this.watcher.add(file);
			this.documents.reading(file);
		};
		this.customizer.accept(model);
		Runnable customized = model.onServing;
		model.onServing = () -> {
			customized.run();
			if (files != this.serving) {
				warnOfFixedSettings(files.config().settings());
				warnOfResilienceChanges(files.properties(RESILIENCE4J));
			}
			this.serving = files;
			this.sourced = routes;
			this.documents.serve();
		};
		return model;
	}

	private void warnOfFixedSettings(StomaSettings next) {
		if (!this.settings.serverOptions().equals(next.serverOptions())) {
			logger.warn("stoma.server, or its defaults by stoma.edition, has changed, which takes a restart");
		}
		NEED_RESTART.forEach((name, value) -> {
			if (!Objects.equals(value.apply(this.settings), value.apply(next))) {
				logger.warn("stoma.{} has changed, which takes a restart", name);
			}
		});
	}

	private void warnOfResilienceChanges(Map<String, String> next) {
		List<String> changed = Stream.concat(this.resilienceProperties.keySet().stream(), next.keySet().stream())
			.filter((name) -> !Objects.equals(this.resilienceProperties.get(name), next.get(name)))
			.distinct()
			.sorted()
			.toList();
		if (!changed.isEmpty()) {
			logger.warn("{} changed, which takes a restart. Options written on the policy itself do reload",
					String.join(", ", changed));
		}
	}

	/** The files may still be being written. */
	private static final class TooEarly extends RuntimeException {

		private static final long serialVersionUID = 1L;

	}

}
