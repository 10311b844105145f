package dev.stoma.internal.assembly;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

import dev.stoma.Policy;
import dev.stoma.PolicySpec;
import dev.stoma.internal.lifecycle.OptionFields;
import dev.stoma.internal.support.Hooks;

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

	final Policy declared;

	Policy running;

	boolean terminal;

	boolean timed;

	boolean faulty;

	AssembledPolicy(Policy declared) {
		this.declared = declared;
		this.running = declared;
	}

	/** Whether a reload can keep this in place of assembling the policy afresh. */
	boolean serves(Policy policy, PolicyAssembler assembler) {
		return isOf(policy) && this.assumptions.stream().allMatch((assumption) -> assumption.test(assembler));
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
		this.closeables.forEach(Hooks::close);
	}

}
