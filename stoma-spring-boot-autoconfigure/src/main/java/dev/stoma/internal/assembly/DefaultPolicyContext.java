package dev.stoma.internal.assembly;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

import dev.stoma.Gateway;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyDeclaration;
import dev.stoma.Upstream;
import dev.stoma.internal.admin.AllowedUpstreams;
import dev.stoma.internal.fault.FaultReporter;
import dev.stoma.internal.fault.Faults;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.observe.PolicyOwnedUpstream;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.options.DeclaredUpstream;
import dev.stoma.internal.upstream.AssembledUpstream;
import dev.stoma.internal.upstream.UpstreamAssembler;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.util.Assert;
import org.springframework.util.ResourceUtils;
import org.springframework.web.reactive.function.client.WebClient;

/**
 * The {@link PolicyContext} of one policy. Its services stay usable afterwards; what is
 * declared or reported counts only during assembly.
 */
final class DefaultPolicyContext implements PolicyContext {

	private final String name;

	private final String id;

	private final GatewayServices services;

	private final AssembledPolicy result;

	private @Nullable PolicyAssembler assembler;

	private FaultReporter reporter;

	private int nested;

	/** The limits on the addresses that it calls, if its options are stored. */
	private final @Nullable StoredAddresses limits;

	DefaultPolicyContext(PolicyAssembler assembler, PolicyUse use, AssembledPolicy result) {
		this.assembler = assembler;
		this.services = assembler.services();
		this.name = use.name();
		this.id = use.id();
		this.reporter = use.reporter();
		this.result = result;
		this.limits = result.stored ? new StoredAddresses(assembler.storedAddresses().allowed(), Map.of(), null) : null;
		if (result.stored) {
			AllowedUpstreams allowed = assembler.storedAddresses().allowed();
			result.assumptions.add((next) -> next.storedAddresses().allowed().equals(allowed));
		}
	}

	/** Drops the assembler, which a policy that keeps its context would otherwise pin. */
	void finish() {
		this.assembler = null;
		this.reporter = new Faults().reporter(this.reporter.route(), this.name, null);
	}

	private PolicyAssembler assembler() {
		return Objects.requireNonNull(this.assembler, "This is possible only while the policy is being assembled");
	}

	@Override
	public String name() {
		return this.name;
	}

	@Override
	public String id() {
		return this.id;
	}

	@Override
	public Gateway gateway() {
		return this.services.gateway();
	}

	@Override
	public Clock clock() {
		return this.services.environment().clock();
	}

	@Override
	public WebClient webClient() {
		WebClient client = this.services.sideCalls().webClient();
		return (this.limits != null) ? this.limits.confine(client) : client;
	}

	@Override
	public <T> T bean(Class<T> type) {
		return findBean(type).orElseThrow(() -> fault("", "This policy needs a bean of type " + type.getName()));
	}

	@Override
	public <T> Optional<T> findBean(Class<T> type) {
		return Optional.ofNullable(this.services.environment().beans().getBeanProvider(type).getIfAvailable());
	}

	@Override
	public Resource resource(String location) {
		refuseIfStored("read a file or a class-path resource");
		String trimmed = location.trim();
		Resource resource = ResourceUtils.isUrl(trimmed) ? this.services.environment().resources().getResource(trimmed)
				: new FileSystemResource(trimmed);
		this.result.dependsOn(resource);
		return resource;
	}

	@Override
	public Policy assemble(Policy policy) {
		String route = this.reporter.route();
		String prefix = this.id + "/" + (++this.nested) + "/";
		PolicyUse use = assembler().resolve(policy, route, this.name, prefix);
		if (use == null) {
			throw new IllegalStateException("The nested policy is unknown");
		}
		AssembledPolicy inner = assembler().assemble(use);
		this.result.include(inner);
		PolicyDeclaration declaration = use.declaration();
		if (declaration.isEnabled()) {
			this.result.paths.putAll(inner.paths);
		}
		String unnamed = this.name;
		this.result.assumptions.add((next) -> {
			PolicyUse again = next.resolve(policy, route, unnamed, prefix);
			return again != null && OptionFields.same(again.declaration(), declaration)
					&& next.assemble(again) == inner;
		});
		return use.guard(inner.running);
	}

	@Override
	public Upstream upstream(Upstream upstream) {
		return upstream(null, upstream);
	}

	@Override
	public Upstream routingTarget(String name, Upstream upstream) {
		return upstream(name, upstream);
	}

	private Upstream upstream(@Nullable String name, Upstream upstream) {
		String key = this.id + "/" + (++this.nested);
		if (this.result.stored) {
			if (!assembler().storedAddresses().check(upstream, this.reporter)) {
				return UpstreamAssembler.none();
			}
			// A reload may give a named upstream another address.
			this.result.assumptions
				.add((next) -> next.storedAddresses().check(upstream, new Faults().reporter(null, null, null)));
		}
		AssembledUpstream assembled = assembler().upstreams().assemble(upstream, this.reporter, key, this.id);
		String owner = this.id;
		if (upstream instanceof DeclaredUpstream) {
			this.result.assumptions.add((next) -> next.upstreams()
				.assemble(upstream, new Faults().reporter(null, null, null), key, owner) == assembled);
		}
		PolicyOwnedUpstream owned = new PolicyOwnedUpstream(assembled);
		this.result.upstreams
			.add(new AssembledPolicy.OwnUpstream(owned, assembler().upstreams().profile(upstream), name));
		return owned;
	}

	@Override
	public Duration storeTimeout() {
		return assembler().storeTimeout();
	}

	@Override
	public boolean hasTrustedProxies() {
		boolean any = assembler().hasTrustedProxies();
		this.result.assumptions.add((next) -> next.hasTrustedProxies() == any);
		return any;
	}

	@Override
	public void reserveHeader(String name) {
		this.result.reservedHeaders.add(HeaderText.canonicalName(name));
	}

	@Override
	public void declareCredential(String name) {
		this.result.credentials.add(name.toLowerCase(Locale.ROOT));
	}

	@Override
	public void reserveCookie(String name) {
		refuseIfStored("reserve a cookie on every route");
		Assert.isTrue(HeaderText.isToken(name), "A cookie's name must be one word");
		this.result.reservedCookies.add(name);
	}

	@Override
	public void serve(Upstream handler, String... paths) {
		refuseIfStored("serve paths outside its own");
		Assert.isTrue(paths.length > 0, "Give at least one path");
		this.result.paths.put(new AssembledPolicy.OwnPaths(List.of(paths), handler), this.name);
	}

	@Override
	public void declareTerminal() {
		this.result.terminal = true;
	}

	@Override
	public void requireTimings() {
		this.result.timed = true;
	}

	@Override
	public void onClose(AutoCloseable resource) {
		this.result.closeables.add(resource);
	}

	@Override
	public void warn(String message) {
		this.reporter.warn(message);
	}

	@Override
	public void doubtUnless(boolean ok, String option, String problem) {
		this.reporter.doubtUnless(ok, option, problem);
	}

	@Override
	public boolean check(boolean ok, String option, String problem) {
		return this.reporter.check(ok, option, problem);
	}

	@Override
	public RuntimeException fault(String option, String problem) {
		this.reporter.reject(option, problem);
		return new IllegalArgumentException(problem);
	}

	private void refuseIfStored(String action) {
		if (this.result.stored) {
			throw fault("", "A stored route cannot " + action
					+ ". Declare the policy under stoma.definitions, and name it here");
		}
	}

}
