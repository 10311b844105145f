package dev.stoma.internal.assembly;

import java.time.Duration;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.lifecycle.RouteTableResources;
import dev.stoma.internal.upstream.UpstreamAssembler;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Assembles each policy of a load once, or keeps the one from the load before.
 */
final class PolicyAssembler {

	private final GatewayModel model;

	private final GatewayServices services;

	private final RouteTableResources tableResources;

	private final PolicyResolver resolver;

	private final UpstreamAssembler upstreams;

	private final Set<String> underWay = new HashSet<>();

	private final Set<String> reservedCookies = new HashSet<>();

	private final Map<Policy, Policy> withDefaults = new IdentityHashMap<>();

	PolicyAssembler(GatewayModel model, GatewayServices services, RouteTableResources tableResources,
			PolicyResolver resolver, UpstreamAssembler upstreams) {
		this.model = model;
		this.services = services;
		this.tableResources = tableResources;
		this.resolver = resolver;
		this.upstreams = upstreams;
	}

	AssembledPolicy assemble(PolicyUse use) {
		Policy policy = use.declaration().getPolicy();
		Assert.isTrue(this.underWay.add(use.id()), "This policy contains itself");
		try {
			AssembledPolicy held = keep(List.of("policy", use.id()), use);
			// Two different policies can get the same id, and must not be confused.
			return held.isOf(effective(use)) ? held : keep(List.of("policy", use.id(), policy), use);
		}
		finally {
			this.underWay.remove(use.id());
		}
	}

	private AssembledPolicy keep(Object key, PolicyUse use) {
		AssembledPolicy policy = this.tableResources.keep(key,
				(kept) -> kept.stored == StoredChains.isStored(this.model, use) && kept.serves(effective(use), this),
				() -> create(use));
		this.reservedCookies.addAll(policy.reservedCookies);
		this.model.faults.notices().addAll(policy.warnings);
		return policy;
	}

	/** The cookies that the policies assembled so far have reserved. */
	Set<String> reservedCookies() {
		return this.reservedCookies;
	}

	Duration storeTimeout() {
		return this.model.storeTimeout;
	}

	/** The policy with the edition's defaults. */
	Policy effective(PolicyUse use) {
		return this.withDefaults.computeIfAbsent(use.declaration().getPolicy(), this.model.edition::withDefaults);
	}

	private AssembledPolicy create(PolicyUse use) {
		AssembledPolicy result = new AssembledPolicy(effective(use));
		result.stored = StoredChains.isStored(this.model, use);
		List<Fault> notices = this.model.faults.notices();
		int noticesBefore = notices.size();
		int doubtsBefore = this.model.faults.doubtCount();
		DefaultPolicyContext context = new DefaultPolicyContext(this, use, result);
		int faultsBefore = this.model.faults.count();
		use.reporter().attempt("", () -> {
			Policy running = result.declared.assemble(context);
			// A factory may build on a built-in by returning its options.
			result.running = (PolicyDeclaration.of(running).getPolicy() instanceof PolicySpec
					&& this.model.faults.count() == faultsBefore) ? context.assemble(running) : running;
			return result;
		});
		result.faulty = this.model.faults.count() > faultsBefore;
		result.classify(result.declared);
		result.classify(result.running);
		if (this.model.faults.doubtCount() > doubtsBefore) {
			// Assemble it again once stoma.strict makes its warning a fault. Tested
			// first: the others would report old declarations, whose lines are not known.
			result.assumptions.add(0, (next) -> !next.model.strict);
		}
		result.warnings = List.copyOf(notices.subList(noticesBefore, notices.size()));
		context.finish();
		return result;
	}

	@Nullable PolicyUse resolve(Policy policy, @Nullable String routeId, String unnamed, String idPrefix) {
		return this.resolver.resolve(policy, routeId, PolicyUse.Source.ROUTE, unnamed, idPrefix);
	}

	GatewayServices services() {
		return this.services;
	}

	UpstreamAssembler upstreams() {
		return this.upstreams;
	}

	StoredAddresses storedAddresses() {
		return StoredAddresses.of(this.model);
	}

	boolean hasTrustedProxies() {
		return !this.model.trustedProxies.isEmpty();
	}

}
