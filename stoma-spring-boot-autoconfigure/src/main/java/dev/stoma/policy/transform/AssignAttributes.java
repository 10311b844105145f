package dev.stoma.policy.transform;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicySpec;
import dev.stoma.Priority;
import dev.stoma.Template;
import dev.stoma.internal.policy.assign.AssignAttributesHandler;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Stores values that later policies read with {@code attr('name')}. A null value removes
 * the attribute.
 */
@WithoutMdc
public final class AssignAttributes extends PolicySpec {

	/** Templates by attribute name, set in order; each sees those before it. */
	private Map<String, Template> attributes = new LinkedHashMap<>();

	/** Gives further attributes, which are set afterwards. */
	private @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> attributesBean;

	private AssignAttributes() {
		super("assign-attributes", Priority.REQUEST_TRANSFORM);
	}

	/** A policy that sets nothing yet. */
	public static AssignAttributes create() {
		return new AssignAttributes();
	}

	/** Sets an attribute from a {@link Template}. */
	public AssignAttributes attribute(String name, Object template) {
		this.attributes.put(name, Template.of(template));
		return this;
	}

	/** Sets the attributes that a function gives, after the others. */
	public AssignAttributes attributes(Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> source) {
		this.attributesBean = source;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		Map<String, Template> templates = new LinkedHashMap<>(this.attributes);

		templates.keySet()
			.forEach((name) -> context.check(!AssignAttributesHandler.BUILT_IN.contains(name), "attributes." + name,
					AssignAttributesHandler.taken(name)));
		return new AssignAttributesHandler(templates, this.attributesBean);
	}

}
