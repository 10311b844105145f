package dev.stoma.internal.assembly;

import java.util.Map;

import dev.stoma.Upstream;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.support.options.DeclaredUpstreams;
import dev.stoma.internal.support.options.UpstreamOptions;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.web.reactive.function.client.WebClient;

/** Keeps stored routes, and their policies' side calls, to the allowed addresses. */
record StoredAddresses(AllowedUpstreams allowed, Map<String, Upstream> named, @Nullable String override) {

	static StoredAddresses of(GatewayModel model) {
		return new StoredAddresses(model.managed.allowedUpstreams, model.upstreams, model.upstreamOverride);
	}

	/** To be asked before an upstream is assembled, which may start health checks. */
	boolean check(Upstream upstream, FaultReporter reporter) {
		if (!(upstream instanceof DeclaredUpstream declared)) {
			return true;
		}
		UpstreamOptions own = DeclaredUpstreams.options(declared);
		FaultReporter scoped = reporter.within("upstream", own);
		if (this.override != null && !this.allowed.allows(this.override)) {
			return scoped.check(false, "", "stoma.upstream-override is set. " + this.allowed.problem());
		}
		if (own.name == null) {
			// The binder has refused every other kind, and one with no address is faulty
			// anyway.
			return own.allUrls().stream().allMatch(this.allowed::allows)
					|| scoped.check(false, (own.urls != null) ? "urls" : "url", this.allowed.problem());
		}
		Upstream entry = this.named.get(own.name);
		return entry == null
				|| (entry instanceof DeclaredUpstream target && hasOnlyAllowedUrls(DeclaredUpstreams.options(target)))
				|| scoped.check(false, "", this.allowed.problem());
	}

	/** An upstream of any other kind, such as a bean or a function, has no URL. */
	private boolean hasOnlyAllowedUrls(UpstreamOptions options) {
		return !options.allUrls().isEmpty() && options.allUrls().stream().allMatch(this.allowed::allows);
	}

	/**
	 * Also covers addresses that only a reply names, as a provider's discovery document
	 * does.
	 */
	WebClient confine(WebClient client) {
		AllowedUpstreams limit = this.allowed;
		return client.mutate()
			.filter((request, next) -> limit.allows(request.url().toString()) ? next.exchange(request)
					: Mono.error(new IllegalStateException(limit.problem())))
			.build();
	}

}
