package dev.stoma.policy.transform;

import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.Template;
import dev.stoma.internal.policy.assign.AssignContentHandler;
import dev.stoma.internal.policy.common.ResponseEditing;
import dev.stoma.spi.Redactor;
import dev.stoma.spi.WithoutMdc;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * Sets top-level fields of a JSON object in the request, the response or both.
 */
@WithoutMdc
public final class AssignContent extends BodySpec<AssignContent> {

	/** Fields for the request's body. Strings at any depth are templates. */
	private @Nullable Template request;

	/** Fields for the body of a 2xx response. Strings at any depth are templates. */
	@Reads(Reads.RESPONSE)
	private @Nullable Template response;

	/** Gives further fields for the request, which win. */
	private @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> requestBean;

	/** Gives further fields for the response, which win. */
	private @Nullable Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> responseBean;

	private AssignContent() {
		super("assign-content", Priority.REQUEST_TRANSFORM);
	}

	/** A policy that sets nothing yet. */
	public static AssignContent create() {
		return new AssignContent();
	}

	/** Sets fields of the request. Strings at any depth are templates. */
	public AssignContent request(Map<String, ?> fields) {
		this.request = Template.of(fields);
		return this;
	}

	/** Sets the fields of the request that a function gives, after the others. */
	public AssignContent request(Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> source) {
		this.requestBean = source;
		return this;
	}

	/** Sets fields of the response. Strings at any depth are templates. */
	public AssignContent response(Map<String, ?> fields) {
		this.response = Template.of(fields, Reads.RESPONSE);
		return this;
	}

	/** Sets the fields of the response that a function gives, after the others. */
	public AssignContent response(Function<GatewayExchange, ? extends Mono<? extends Map<String, ?>>> source) {
		this.responseBean = source;
		return this;
	}

	@Override
	public Policy assemble(PolicyContext context) {
		checkIsMap(this.request, "request", context);
		checkIsMap(this.response, "response", context);
		AssignContentHandler.Fields onResponse = new AssignContentHandler.Fields(this.response, this.responseBean);
		Redactor assigner = new AssignContentHandler(bodyRules(context),
				new AssignContentHandler.Fields(this.request, this.requestBean), onResponse);
		return onResponse.vary() ? ResponseEditing.warningInsideCache(assigner,
				Stream.ofNullable(this.response).flatMap((template) -> template.names().stream())) : assigner;
	}

	private static void checkIsMap(@Nullable Template fields, String option, PolicyContext context) {
		context.check(fields == null || (fields.isStructured() && fields.toString().startsWith("{")), option,
				"Give a map from field names to values");
	}

}
