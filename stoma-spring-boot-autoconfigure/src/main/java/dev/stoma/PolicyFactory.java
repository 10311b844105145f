package dev.stoma;

import java.util.function.BiFunction;

import org.springframework.beans.BeanUtils;

/**
 * A bean that adds a policy {@code type} to YAML, or replaces the built-in one of the
 * same type.
 * <p>
 * The options are a record, or a class with a no-argument constructor whose fields are
 * set directly. A field whose name ends in {@code Bean} is given the bean that YAML
 * names. See also {@link Secret} and {@link Reads}.
 *
 * @param <O> the options
 */
public interface PolicyFactory<O> {

	/** The YAML type, in kebab case. */
	String type();

	/** The class that YAML is bound to. */
	Class<O> optionsType();

	/** The priority of this type's policies, unless they state one. */
	default int priority() {
		return Priority.DEFAULT;
	}

	/**
	 * Checks the options and creates the policy, once for each declaration.
	 * @param options the bound options
	 * @param context the gateway's services, and the place to report faults
	 * @return the policy
	 */
	Policy create(O options, PolicyContext context);

	/** A factory at the default priority. */
	static <O> PolicyFactory<O> of(String type, Class<O> optionsType, BiFunction<O, PolicyContext, Policy> create) {
		return new SimplePolicyFactory<>(type, optionsType, Priority.DEFAULT, create);
	}

	/** The factory of a {@link PolicySpec}, which needs a no-argument constructor. */
	static <O extends PolicySpec> PolicyFactory<O> of(Class<O> specType) {
		O sample = BeanUtils.instantiateClass(specType);
		return new SimplePolicyFactory<>(sample.policyType(), specType, sample.defaultPriority(), PolicySpec::assemble);
	}

}
