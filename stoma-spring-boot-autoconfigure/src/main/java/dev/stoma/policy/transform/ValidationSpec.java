package dev.stoma.policy.transform;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

import dev.stoma.Condition;
import dev.stoma.GatewayExchange;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Priority;
import dev.stoma.Reads;
import dev.stoma.internal.policy.common.JsonBodyRules;
import dev.stoma.internal.policy.validation.BodyCheck;
import dev.stoma.internal.policy.validation.SchemaCheck;
import dev.stoma.internal.policy.validation.SchemaCompiler;
import dev.stoma.internal.policy.validation.ValidationHandler;
import dev.stoma.spi.OptionChecks;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/**
 * The options of the policies that check a JSON request body. The schema comes first,
 * then the condition, then the validator. With none of them, the body need only parse.
 *
 * @param <S> the policy
 */
public abstract sealed class ValidationSpec<S extends ValidationSpec<S>> extends BodySpec<S>
		permits RequestValidation, JsonValidation {

	private static final String BODY = "body";

	private static final Mono<List<String>> VALID = Mono.just(List.of());

	/**
	 * A JSON Schema: its location, its JSON text, or a map. Draft 2020-12 unless $schema
	 * says otherwise.
	 */
	private @Nullable Object schema;

	/** Must hold; may read 'body'. */
	@Reads(BODY)
	private @Nullable Condition condition;

	/** A further check. */
	private @Nullable BodyValidator validatorBean;

	/** The status when a check fails. */
	private int rejectStatus;

	/** How the message starts when a check fails. */
	private String errorMessage;

	/** Whether the message goes on to say what is wrong. */
	private boolean errorDetail = true;

	ValidationSpec(String type, int rejectStatus, String errorMessage) {
		super(type, Priority.VALIDATION);
		this.rejectStatus = rejectStatus;
		this.errorMessage = errorMessage;
	}

	/**
	 * Sets the JSON Schema, as JSON text or a location such as {@code classpath:a.json}.
	 */
	public final S schema(String schema) {
		this.schema = schema;
		return self();
	}

	/** Sets a condition that must hold. It may read {@code body}. */
	public final S condition(String condition) {
		this.condition = Condition.of(condition, BODY);
		return self();
	}

	/** Sets a further check. */
	public final S validator(BodyValidator validator) {
		this.validatorBean = validator;
		return self();
	}

	/** Sets the status when a check fails. */
	public final S rejectStatus(int status) {
		this.rejectStatus = status;
		return self();
	}

	/** Sets how the message starts when a check fails. */
	public final S errorMessage(String message) {
		this.errorMessage = message;
		return self();
	}

	/** Sets whether the message goes on to say what is wrong. */
	public final S errorDetail(boolean detail) {
		this.errorDetail = detail;
		return self();
	}

	@Override
	public final Policy assemble(PolicyContext context) {
		OptionChecks.errorStatus(context::check, "reject-status", this.rejectStatus);
		JsonBodyRules rules = bodyRules(context);
		List<BodyCheck> checks = new ArrayList<>();
		if (this.schema != null) {
			checks.add(new SchemaCheck(SchemaCompiler.compile(this.schema, context)));
		}
		Condition condition = this.condition;
		if (condition != null) {
			checks.add((body, exchange) -> holds(condition, body, exchange) ? VALID
					: Mono.just(List.of("the request does not meet the route's condition")));
		}
		if (this.validatorBean != null) {
			checks.add(this.validatorBean::validate);
		}
		return new ValidationHandler(rules, checks, this.rejectStatus, this.errorMessage, this.errorDetail);
	}

	private static boolean holds(Condition condition, @Nullable Object body, GatewayExchange exchange) {
		try {
			return condition.test(exchange, null, Collections.singletonMap(BODY, body));
		}
		catch (IllegalStateException ex) {
			// A missing field, or one of another type, is the client's mistake.
			return false;
		}
	}

}
