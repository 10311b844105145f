package dev.stoma;

import java.util.function.BiFunction;

/**
 * What the static methods of {@link PolicyFactory} return.
 */
record SimplePolicyFactory<O>(String type, Class<O> optionsType, int priority,
		BiFunction<O, PolicyContext, Policy> creator) implements PolicyFactory<O> {

	@Override
	public Policy create(O options, PolicyContext context) {
		return this.creator.apply(options, context);
	}

}
