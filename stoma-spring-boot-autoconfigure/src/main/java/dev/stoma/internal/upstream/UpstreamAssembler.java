package dev.stoma.internal.upstream;

import java.lang.reflect.Field;
import java.time.Clock;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import dev.stoma.Upstream;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.inprocess.InProcessUpstreams;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.support.options.DeclaredUpstreams;
import dev.stoma.internal.support.options.Suggestions;
import dev.stoma.internal.support.options.UpstreamOptions;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.Assert;
import org.springframework.util.ReflectionUtils;

/**
 * Builds the upstreams of one route table.
 */
public final class UpstreamAssembler {

	private final Map<String, Upstream> named;

	private final UpstreamOptions defaults;

	private final UpstreamOverride override;

	private final BeanFactory beans;

	private final RouteTableResources resources;

	private final Clock clock;

	private final Set<UpstreamOptions> checked = new HashSet<>();

	private final Map<Upstream, UpstreamProfile> handlerProfiles = new IdentityHashMap<>();

	public UpstreamAssembler(Map<String, Upstream> named, UpstreamOptions defaults, UpstreamOverride override,
			BeanFactory beans, RouteTableResources resources, Clock clock) {
		this.clock = clock;
		this.named = named;
		this.defaults = defaults;
		this.override = override;
		this.beans = beans;
		this.resources = resources;
	}

	/**
	 * Checks an upstream and readies it. After a fault the result must not be used.
	 * @param id names the declaration, so that a reload can find its state
	 * @param poolOwner upstreams share connections only if this is equal
	 */
	public AssembledUpstream assemble(Upstream upstream, FaultReporter reporter, String id, String poolOwner) {
		if (upstream instanceof AssembledUpstream ready) {
			return ready;
		}
		if (!(upstream instanceof DeclaredUpstream declared)) {
			return new InProcessUpstream("handler", upstream, null);
		}
		UpstreamOptions own = DeclaredUpstreams.options(declared);
		FaultReporter scoped = reporter.within("upstream", own);
		if (own.name != null) {
			return byName(own.name, scoped, poolOwner);
		}
		if (this.checked.add(own)) {
			IgnoredUpstreamOptions.report(own, withDefaults(own), scoped);
		}
		AssembledUpstream result = scoped.attempt("", () -> {
			UpstreamOptions options = effective(own);
			return this.resources
				.<BuiltUpstream>keep(List.of("upstream", id, poolOwner),
						(kept) -> OptionFields.same(kept.options(), options),
						() -> new BuiltUpstream(options, build(options, scoped, poolOwner)))
				.upstream();
		});
		return (result != null) ? result : none();
	}

	/** Reads a declaration, which may be faulty or belong to a disabled route. */
	public UpstreamProfile profile(@Nullable Upstream upstream) {
		String name = (upstream instanceof DeclaredUpstream declared) ? DeclaredUpstreams.options(declared).name : null;
		Upstream target = (name != null) ? this.named.get(name) : upstream;
		return (target == null) ? UpstreamProfile.NONE
				: (target instanceof DeclaredUpstream declared) ? profile(DeclaredUpstreams.options(declared))
						: this.handlerProfiles.computeIfAbsent(target, UpstreamProfile::ofHandler);
	}

	/**
	 * Routes that a table keeps must share it with new ones, as it is judged over all of
	 * them.
	 */
	private UpstreamProfile profile(UpstreamOptions own) {
		return this.resources.keep(new ProfileKey(own, this.defaults),
				() -> UpstreamProfile.of(own, effective(own), this.beans));
	}

	/** A placeholder for a missing or faulty upstream. */
	public static AssembledUpstream none() {
		return new InProcessUpstream("none",
				(exchange) -> Mono.error(new IllegalStateException("There is no upstream")), null);
	}

	private AssembledUpstream byName(String name, FaultReporter reporter, String poolOwner) {
		Upstream entry = this.named.get(name);
		if (entry == null
				|| (entry instanceof DeclaredUpstream declared && DeclaredUpstreams.options(declared).name != null)) {
			// Text that is a URL without its scheme may hold a password.
			reporter.reject("",
					(name.contains("@") ? "This" : "'" + name + "'")
							+ " is neither a URL (http://host:port) nor an entry of stoma.upstreams. "
							+ Suggestions.remedy(name, this.named.keySet()));
			return none();
		}
		return assemble(entry, reporter, "named:" + name, poolOwner);
	}

	private UpstreamOptions effective(UpstreamOptions own) {
		UpstreamOptions options = withDefaults(own);
		this.override.applyTo(options, this.defaults);
		return options;
	}

	private UpstreamOptions withDefaults(UpstreamOptions own) {
		UpstreamOptions merged = new UpstreamOptions();
		for (Field field : OptionFields.of(UpstreamOptions.class)) {
			Object value = ReflectionUtils.getField(field, own);
			ReflectionUtils.setField(field, merged,
					(value != null) ? value : ReflectionUtils.getField(field, this.defaults));
		}
		merged.rewriteFunction = own.rewriteFunction;
		if (own.host != null && own.preserveHost == null) {
			merged.preserveHost = false;
		}
		if (own.path != null) {
			merged.stripPrefix = own.stripPrefix;
			merged.rewritePath = own.rewritePath;
		}
		if (own.rewriteFunction != null) {
			merged.rewritePath = null;
		}
		if (own.headers != null && this.defaults.headers != null) {
			Map<String, String> headers = new LinkedHashMap<>(this.defaults.headers);
			own.headers.keySet().forEach((name) -> headers.keySet().removeIf(name::equalsIgnoreCase));
			headers.putAll(own.headers);
			merged.headers = headers;
		}
		return merged;
	}

	private AssembledUpstream build(UpstreamOptions options, FaultReporter reporter, String poolOwner) {
		boolean local = Boolean.TRUE.equals(options.local);
		long kinds = Stream.of(options.url, options.urls, options.handler, options.service, options.lambda)
			.filter(Objects::nonNull)
			.count() + (local ? 1 : 0);
		Assert.isTrue(kinds == 1, "Give exactly one of url, urls, handler, service, local and lambda");
		OptionChecks.positive(reporter::check, "connect-timeout", options.connectTimeout);
		OptionChecks.positive(reporter::check, "response-timeout", options.responseTimeout);
		RequestRewrite rewrite = new RequestRewrite(options, reporter);
		if (options.handler != null) {
			if (options.handler instanceof Upstream handler) {
				return new InProcessUpstream("handler", handler, rewrite);
			}
			reporter.reject("handler", "The bean must implement dev.stoma.Upstream");
			return none();
		}
		Object service = options.service;
		if (service != null) {
			Upstream target = reporter.attempt("service", () -> InProcessUpstreams.service(service, this.beans));
			return (target != null) ? new InProcessUpstream("service", target, rewrite) : none();
		}
		if (local) {
			return new InProcessUpstream("local", InProcessUpstreams.local(), rewrite);
		}
		UpstreamOptions.Lambda lambda = options.lambda;
		if (lambda != null) {
			Upstream target = reporter.attempt("lambda",
					() -> this.resources.keep(new Object(), () -> InProcessUpstreams.lambda(lambda,
							HttpUpstreams.connectTimeout(options), HttpUpstreams.responseTimeout(options), reporter)));
			return (target != null) ? new InProcessUpstream("lambda " + lambda.function, target, rewrite) : none();
		}
		return new HttpUpstreams(options, reporter, this.beans, this.resources, this.clock).build(rewrite, poolOwner);
	}

	private record BuiltUpstream(UpstreamOptions options, AssembledUpstream upstream) {
	}

	/** Options are compared by identity, and each model has defaults of its own. */
	private record ProfileKey(UpstreamOptions own, UpstreamOptions defaults) {
	}

}
