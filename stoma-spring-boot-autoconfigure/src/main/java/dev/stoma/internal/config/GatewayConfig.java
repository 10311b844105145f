package dev.stoma.internal.config;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

import dev.stoma.internal.assembly.Edition;
import dev.stoma.internal.assembly.GatewayModel;
import dev.stoma.internal.consumers.ConsumerIndex;
import dev.stoma.internal.exchange.ErrorResponses;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.server.ServerOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.support.StaticListableBeanFactory;
import org.springframework.core.env.PropertySource;
import org.springframework.util.StringUtils;

/**
 * The {@code stoma} section of some property sources.
 */
public final class GatewayConfig {

	private static final List<String> KEYS = Stream.of(StomaSettings.class, Sections.class)
		.flatMap((type) -> BindableOption.of(type).keySet().stream())
		.toList();

	private final Iterable<PropertySource<?>> sources;

	private final SourceReader reader = new SourceReader();

	/**
	 * Kept once bound without a fault, as a change of a stored route reads the model
	 * again.
	 */
	private @Nullable ConsumerIndex consumers;

	/**
	 * Creates a view of property sources.
	 * @param sources the highest precedence first
	 */
	public GatewayConfig(Iterable<PropertySource<?>> sources) {
		this.sources = sources;
	}

	/** The keys of {@code stoma.definitions}. */
	public synchronized Set<String> definitionNames() {
		ConfigNode definitions = readIgnoringFaults().get("definitions");
		return (definitions != null) ? definitions.entries(false).keySet() : Set.of();
	}

	/** The settings, with defaults for faulty ones: {@link #model} reports those. */
	public synchronized StomaSettings settings() {
		OptionsBinder binder = new OptionsBinder(new Placeholders(this.sources), new StaticListableBeanFactory(),
				PolicyCatalog.EMPTY);
		return settings(binder, readIgnoringFaults(), new ConfigNode(), new BoundDeclaration(new Faults()));
	}

	private Map<String, ConfigNode> readIgnoringFaults() {
		Map<String, ConfigNode> written = this.reader.read(this.sources, new Faults()::add)
			.options(KEYS, (key, source) -> {
			});
		written.values().removeIf(ConfigNode::isNull);
		return written;
	}

	/** Everything that the sources and the beans declare, with its faults. */
	public synchronized GatewayModel model(ListableBeanFactory beans) {
		GatewayModel model = new GatewayModel();
		BoundDeclaration declaration = new BoundDeclaration(model.faults);
		ConfigNode root = this.reader.read(this.sources, model.faults::add);
		if (root.isMissing()) {
			declaration.warn("", root.location(), "Nothing is under this key. Are the lines below it indented?");
		}
		else if (!root.isNull()) {
			OptionsBinder.isMap(root, KEYS, declaration.context());
		}
		Map<String, ConfigNode> written = OptionsBinder.read(root, KEYS, declaration.context());
		RouteBinder.dropEmpty(written, declaration, "policies", "definitions", "upstreams", "upstream-defaults",
				"routes", "plans", "consumers");
		DeclaredBeans declared = new DeclaredBeans(beans, model);
		declared.addPolicies();
		Set<String> names = new HashSet<>(model.namedPolicies.keySet());
		names.addAll(section(written, "definitions").entries(false).keySet());
		OptionsBinder binder = new OptionsBinder(new Placeholders(this.sources), beans,
				new PolicyCatalog(declared.factories(), names));
		StomaSettings settings = settings(binder, written, root, declaration);
		apply(settings, model);
		bindSections(binder, written, root, declaration, model);
		model.managed.consumers = consumers(binder, written, declaration);
		declared.addGlobalPolicies();
		declared.addRoutes();
		declared.addErrorRenderer();
		declaration.declare(model, root, written.keySet());
		if (settings.check) {
			// The section as a whole would be located at --stoma.check.
			model.faults.locate(model, (option) -> option.isEmpty() ? null : root.locate(option));
		}
		MisplacedSections.report(this.sources, model);
		model.faults.reporter(null, null, model)
			.doubtUnless(
					settings.serverOptions().minUploadRate() > 0
							|| settings.server.uploadGrace.equals(ServerOptions.DEFAULT_UPLOAD_GRACE),
					"server.upload-grace", "Has no effect while min-upload-rate is 0. Set that, or remove this");
		return model;
	}

	private ConsumerIndex consumers(OptionsBinder binder, Map<String, ConfigNode> written,
			BoundDeclaration declaration) {
		if (this.consumers != null) {
			return this.consumers;
		}
		int before = declaration.faultCount();
		ConsumerIndex bound = new ConsumerBinder(binder).bindAll(section(written, "plans"),
				section(written, "consumers"), declaration.context());
		this.consumers = (declaration.faultCount() == before) ? bound : null;
		return bound;
	}

	private static ConfigNode section(Map<String, ConfigNode> written, String name) {
		return written.getOrDefault(name, new ConfigNode());
	}

	private static StomaSettings settings(OptionsBinder binder, Map<String, ConfigNode> written, ConfigNode root,
			BoundDeclaration declaration) {
		StomaSettings settings = Objects
			.requireNonNull(binder.create(StomaSettings.class, written, root, declaration.context()));
		StomaSettings defaults = new StomaSettings();
		BiConsumer<String, String> reject = (name,
				problem) -> declaration.context().at(name).reject(section(written, name), problem);
		if (settings.storeTimeout.toMillis() < 1 || settings.storeTimeout.compareTo(Duration.ofSeconds(30)) > 0) {
			reject.accept("store-timeout", "Must be from 1ms to 30s");
			settings.storeTimeout = defaults.storeTimeout;
		}
		if (settings.edition < 1 || settings.edition > Edition.LATEST) {
			reject.accept("edition", "This release knows editions 1 and 2");
			settings.edition = defaults.edition;
		}
		if (settings.name.isBlank()) {
			reject.accept("name", "The name must not be empty");
			settings.name = defaults.name;
		}
		if (settings.maxBuffered != null && settings.maxBuffered.toBytes() < 1024) {
			reject.accept("max-buffered", "Must be at least 1KB. Give a unit, as in 256MB");
			settings.maxBuffered = null;
		}
		if (settings.bodyTimeout.toMillis() == 0) {
			reject.accept("body-timeout", "Must be at least 1ms");
			settings.bodyTimeout = defaults.bodyTimeout;
		}
		if (settings.sendTimeout.toMillis() == 0) {
			reject.accept("send-timeout", "Must be at least 1ms");
			settings.sendTimeout = defaults.sendTimeout;
		}
		if (settings.debugHeaders.enabled && settings.debugHeaders.condition == null
				&& !declaration.hasFailed("debug-headers")) {
			declaration.reject("debug-headers.condition", section(written, "debug-headers").location(),
					"Say who may see debug headers, as in hasRole('ops')");
		}
		settings.server.check((name,
				problem) -> declaration.context().at("server").at(name).reject(serverOption(written, name), problem));
		return new Edition(settings.edition).withDefaults(settings);
	}

	private static ConfigNode serverOption(Map<String, ConfigNode> written, String name) {
		// The binder has reported the unknown keys.
		return section(section(written, "server").options(List.of(name), (key, node) -> {
		}), name);
	}

	private static void apply(StomaSettings settings, GatewayModel model) {
		model.name = settings.name.strip();
		model.edition = new Edition(settings.edition);
		model.storeTimeout = settings.storeTimeout;
		model.strict = Boolean.TRUE.equals(settings.strict);
		model.stackGuards = Boolean.TRUE.equals(settings.stackGuards);
		model.preferControllers = Boolean.TRUE.equals(settings.preferControllers);
		model.identityHeaders = settings.identityHeaders;
		model.basePath = settings.basePath;
		model.upstreamOverride = StringUtils.hasText(settings.upstreamOverride) ? settings.upstreamOverride.strip()
				: null;
		model.trustedProxies = settings.trustedProxies;
		model.requestIdHeader = settings.requestIdHeader.strip();
		model.via = settings.via;
		model.errorRenderer = (settings.errors.format == StomaSettings.ErrorFormat.PROBLEM) ? ErrorResponses.PROBLEM
				: ErrorResponses.JSON;
		model.debugHeaders = settings.debugHeaders;
		model.tracing = settings.tracing;
		model.managed.database = settings.database;
		model.managed.dataDir = settings.dataDir;
		model.sideCalls = settings.sideCalls;
	}

	private static void bindSections(OptionsBinder binder, Map<String, ConfigNode> written, ConfigNode root,
			BoundDeclaration declaration, GatewayModel model) {
		BindingContext context = declaration.context();
		if (written.containsKey("policies")) {
			Map<String, ConfigNode> policies = Map.of("policies", section(written, "policies"));
			model.policies
				.addAll(Objects.requireNonNull(binder.create(Sections.class, policies, root, context)).policies);
		}
		BindingContext definitions = context.at("definitions");
		binder.values().entries(section(written, "definitions"), false, definitions).forEach((name, node) -> {
			if (model.namedPolicies.put(name, binder.policies().bind(node, definitions.at(name), name)) != null) {
				definitions.at(name).reject(node, "A Policy bean has this name too. Rename one");
			}
		});
		BindingContext upstreams = context.at("upstreams");
		binder.values()
			.entries(section(written, "upstreams"), false, upstreams)
			.forEach((name, node) -> model.upstreams.put(name, binder.upstreams().bind(node, upstreams.at(name))));
		model.upstreamDefaults = binder.upstreams()
			.bindDefaults(section(written, "upstream-defaults"), context.at("upstream-defaults"));
		if (written.containsKey("discovery")) {
			Map<String, ConfigNode> discovery = Map.of("discovery", section(written, "discovery"));
			model.discovery = Objects.requireNonNull(binder.create(Sections.class, discovery, root, context)).discovery;
			if (model.discovery != null) {
				model.faults.locate(model.discovery, section(written, "discovery")::locate);
			}
		}
		model.faults.locate(model.upstreamDefaults, section(written, "upstream-defaults")::locate);
		model.faults.locate(model.sideCalls, section(written, "side-calls")::locate);
		model.routes.addAll(new RouteBinder(binder).bindAll(section(written, "routes"), declaration));
	}

}
