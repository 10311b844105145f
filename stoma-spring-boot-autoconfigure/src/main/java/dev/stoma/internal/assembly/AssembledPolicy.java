package dev.stoma.internal.assembly;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import dev.stoma.PolicySpec;
import dev.stoma.Upstream;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.observe.PolicyOwnedUpstream;
import dev.stoma.internal.support.SafeCallbacks;
import dev.stoma.internal.upstream.UpstreamProfile;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.Guard;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.RequestObserver;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.Resource;

/**
 * One policy after assembly: what runs, what it declared, and what it must release.
 */
final class AssembledPolicy implements AutoCloseable {

	final Set<String> reservedHeaders = new LinkedHashSet<>();

	final Set<String> credentials = new HashSet<>();

	final List<AutoCloseable> closeables = new ArrayList<>();

	/** Each is true while something that assembly read is as it was. */
	final List<Predicate<PolicyAssembler>> assumptions = new ArrayList<>();

	/** The upstreams that it got from its context. */
	final List<OwnUpstream> upstreams = new ArrayList<>();

	/**
	 * The paths that it serves itself, each with the name of the policy that gave them.
	 */
	final Map<OwnPaths, String> paths = new LinkedHashMap<>(0);

	final Set<String> reservedCookies = new HashSet<>(0);

	final Policy declared;

	Policy running;

	boolean guard;

	boolean controlsAccess;

	boolean redactor;

	boolean hidesData;

	boolean observer;

	@Nullable Authenticator authenticator;

	/** A digest of its type and options, kept since many routes may share them. */
	@Nullable String checkDigest;

	boolean terminal;

	boolean timed;

	boolean faulty;

	/** Whether its options come from a stored route, which limits what it may do. */
	boolean stored;

	/**
	 * What was reported when it was assembled, which a reload that keeps it still lists.
	 */
	List<Fault> warnings = List.of();

	AssembledPolicy(Policy declared) {
		this.declared = declared;
		this.running = declared;
	}

	/** Notes what a policy says that it is, by the interfaces that it implements. */
	void classify(Policy policy) {
		Policy bare = PolicyDeclaration.of(policy).getPolicy();
		this.guard |= bare instanceof Guard;
		this.controlsAccess |= bare instanceof Guard declaredGuard && declaredGuard.controlsAccess();
		this.redactor |= bare instanceof Redactor;
		this.hidesData |= bare instanceof Redactor declaredRedactor && declaredRedactor.hidesData();
		this.observer |= bare instanceof RequestObserver;
		if (bare instanceof Authenticator found) {
			this.authenticator = found;
		}
	}

	/** Takes on what a policy that this one calls has declared. */
	void include(AssembledPolicy inner) {
		this.reservedHeaders.addAll(inner.reservedHeaders);
		this.credentials.addAll(inner.credentials);
		this.upstreams.addAll(inner.upstreams);
		this.reservedCookies.addAll(inner.reservedCookies);
		this.timed |= inner.timed;
		this.guard |= inner.guard;
		this.controlsAccess |= inner.controlsAccess;
		this.redactor |= inner.redactor;
		this.hidesData |= inner.hidesData;
		this.authenticator = (this.authenticator != null) ? this.authenticator : inner.authenticator;
	}

	boolean choosesUpstream() {
		return this.upstreams.stream().anyMatch((upstream) -> upstream.name() != null);
	}

	/** Whether a reload can keep this in place of assembling the policy afresh. */
	boolean serves(Policy policy, PolicyAssembler assembler) {
		return isOf(policy) && assumptionsHold(assembler);
	}

	boolean assumptionsHold(PolicyAssembler assembler) {
		for (Predicate<PolicyAssembler> assumption : this.assumptions) {
			if (!assumption.test(assembler)) {
				return false;
			}
		}
		return true;
	}

	boolean isOf(Policy policy) {
		return policy == this.declared || (policy instanceof PolicySpec && OptionFields.same(policy, this.declared));
	}

	void dependsOn(Resource resource) {
		long modified = lastModified(resource);
		this.assumptions.add((assembler) -> lastModified(resource) == modified);
	}

	private static long lastModified(Resource resource) {
		try {
			return resource.isFile() ? resource.lastModified() : 0;
		}
		catch (IOException ex) {
			return -1;
		}
	}

	@Override
	public void close() {
		this.closeables.forEach(SafeCallbacks::close);
	}

	/**
	 * An upstream of this policy's.
	 *
	 * @param name its name as a routing target; null if the policy calls it
	 */
	record OwnUpstream(PolicyOwnedUpstream upstream, UpstreamProfile profile, @Nullable String name) {
	}

	/** Paths that a policy answers with no route of the user's. */
	record OwnPaths(List<String> patterns, Upstream handler) {
	}

}
