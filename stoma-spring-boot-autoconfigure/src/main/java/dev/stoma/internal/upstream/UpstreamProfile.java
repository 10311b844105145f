package dev.stoma.internal.upstream;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import dev.stoma.GatewayException;
import dev.stoma.Template;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.Memoized;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.web.reactive.function.client.ExchangeFilterFunction;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * What an upstream's declaration says about it, read without assembling it. The compiler
 * compares routes by it.
 */
public final class UpstreamProfile {

	/** The server that stands for the application's own handlers. */
	public static final String APPLICATION = "application";

	/** Stands for the part of a path that the client chooses. */
	public static final String CHOSEN = "zz0";

	static final UpstreamProfile NONE = new UpstreamProfile(Set.of(), new UpstreamOptions(), new UpstreamOptions(),
			List.of(), "");

	private final Set<Object> servers;

	private final UpstreamOptions stated;

	private final String clients;

	private final UpstreamOptions options;

	private final Map<String, Template> headers = new LinkedHashMap<>();

	private final Map<String, Template> expressions = new LinkedHashMap<>();

	private final Supplier<RequestRewrite> rewrite;

	private final List<UpstreamUrl> urls;

	private UpstreamProfile(Set<Object> servers, UpstreamOptions stated, UpstreamOptions options,
			List<UpstreamUrl> urls, String clients) {
		this.urls = urls;
		this.clients = clients;
		this.servers = servers;
		this.stated = stated;
		this.options = options;
		if (options.headers != null) {
			options.headers
				.forEach((name, text) -> silent().attempt("", () -> this.headers.put(name, Template.of(text))));
		}
		this.headers.forEach((name, template) -> {
			if (stated.headers != null && stated.headers.containsKey(name)) {
				this.expressions.put("headers." + name, template);
			}
		});
		Optional.ofNullable(stated.hashKey)
			.ifPresent((text) -> silent().attempt("", () -> this.expressions.put("hash-key", Template.of(text))));
		this.rewrite = Memoized.of(() -> new RequestRewrite(options, silent()));
	}

	/** Assembly reports the faults. */
	private static FaultReporter silent() {
		return new Faults().reporter(null, null, null);
	}

	static UpstreamProfile ofHandler(Upstream handler) {
		return new UpstreamProfile(Set.of(handler), new UpstreamOptions(), new UpstreamOptions(), List.of(), "");
	}

	static UpstreamProfile of(UpstreamOptions stated, UpstreamOptions withDefaults, BeanFactory beans) {
		Set<Object> servers = new LinkedHashSet<>();
		List<UpstreamUrl> urls = urls(stated);
		for (UpstreamUrl url : urls) {
			servers.add(url.server());
			if (withDefaults.host != null) {
				// The same server may be known by its name on another route.
				silent().attempt("", () -> servers.add(url.withAuthority(withDefaults.host).server()));
			}
		}
		if (stated.service != null || Boolean.TRUE.equals(stated.local)) {
			servers.add(APPLICATION);
		}
		if (stated.handler != null) {
			servers.add(stated.handler);
		}
		if (stated.lambda != null) {
			servers.add("lambda " + stated.lambda.function);
		}
		StringBuilder clients = new StringBuilder();
		if (withDefaults.filters != null) {
			withDefaults.filters.forEach((filter) -> clients.append(' ').append(nameOf(filter, beans)));
		}
		if (withDefaults.webClient != null) {
			clients.append(' ').append(nameOf(withDefaults.webClient, beans));
		}
		boolean overridden = !Objects.equals(stated.url, withDefaults.url)
				|| !Objects.equals(stated.urls, withDefaults.urls);
		return new UpstreamProfile(servers, stated, withDefaults, overridden ? urls(withDefaults) : urls,
				clients.toString());
	}

	/** The bean name of a filter or a client, which is the same on every gateway. */
	private static String nameOf(Object client, BeanFactory beans) {
		Class<?> type = (client instanceof WebClient) ? WebClient.class : ExchangeFilterFunction.class;
		String[] names = (beans instanceof ListableBeanFactory listable)
				? listable.getBeanNamesForType(type, false, false) : new String[0];
		return Stream.of(names).filter((name) -> client.equals(beans.getBean(name))).findFirst().orElse("java");
	}

	private static List<UpstreamUrl> urls(UpstreamOptions options) {
		List<UpstreamUrl> urls = new ArrayList<>(1);
		for (String text : options.allUrls()) {
			try {
				urls.add(UpstreamUrl.parse(text));
			}
			catch (IllegalArgumentException ex) {
				// Assembly reports it.
			}
		}
		return urls;
	}

	/** The servers that it reaches. Upstreams that share one count as the same. */
	public Set<Object> servers() {
		return this.servers;
	}

	/** The options as they were written, without {@code stoma.upstream-defaults}. */
	public UpstreamOptions stated() {
		return this.stated;
	}

	/** The protocols beside WebSocket to which it lets a client switch. */
	public List<String> upgrades() {
		return Objects.requireNonNullElse(this.options.upgrades, List.of());
	}

	public Map<String, Template> headers() {
		return this.headers;
	}

	/** The templates that it states, by option. */
	public Map<String, Template> expressions() {
		return this.expressions;
	}

	/** Whether the path that it sends can differ from the one that it is given. */
	public boolean changesPaths() {
		return this.options.path != null || this.options.stripPrefix != null || this.options.rewritePath != null
				|| this.urls.stream().anyMatch((url) -> !url.basePath().isEmpty());
	}

	/**
	 * The path that its first address gets, or null if only running Java code could tell.
	 */
	public @Nullable String upstreamPath(String path) {
		return upstreamPath(path, (variable) -> CHOSEN);
	}

	/** The same, with the encoded values for the variables of its {@code path}. */
	public @Nullable String upstreamPath(String path, UnaryOperator<String> variables) {
		if (this.options.rewriteFunction != null) {
			return null;
		}
		try {
			RequestRewrite rewrite = this.rewrite.get();
			return (this.urls.isEmpty() ? "" : this.urls.get(0).basePath())
					+ rewrite.path(path, rewrite.stripped(path), variables);
		}
		catch (GatewayException refused) {
			return null;
		}
	}

	/** The variables that its {@code path} reads. */
	public List<String> pathVariables() {
		return (this.options.path != null) ? this.rewrite.get().pathVariables() : List.of();
	}

	/** Where requests go, in text that is the same on every gateway. */
	public String destination() {
		UpstreamOptions known = this.options;
		return OptionFields
			.describe(Arrays.asList(this.urls.stream().map(UpstreamUrl::toString).sorted().toList(), known.local,
					this.stated.beanName, known.lambda, known.stripPrefix, known.rewritePath), (code) -> "")
				+ Objects.toString(known.path, "") + Objects.toString(known.host, "") + this.clients;
	}

	/** Whether the gateway's own connector calls it in HTTP/1.1. */
	public boolean speaksHttp1() {
		return !this.urls.isEmpty() && this.options.webClient == null
				&& (this.options.protocol == null || this.options.protocol == UpstreamOptions.Protocol.HTTP1);
	}

	public boolean followsRedirects() {
		return Boolean.TRUE.equals(this.options.followRedirects);
	}

	public boolean preservesHost() {
		return Boolean.TRUE.equals(this.options.preserveHost);
	}

}
