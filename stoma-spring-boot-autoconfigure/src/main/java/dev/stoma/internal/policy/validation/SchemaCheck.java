package dev.stoma.internal.policy.validation;

import java.util.List;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.Error;
import com.networknt.schema.ExecutionConfig;
import com.networknt.schema.ExecutionContext;
import com.networknt.schema.Schema;
import dev.stoma.GatewayExchange;
import dev.stoma.internal.support.schema.JsonNodes;
import dev.stoma.internal.support.schema.TooCostlyException;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.StringUtils;

/**
 * Checks a body against a compiled JSON Schema, at a cost that the body's size bounds.
 */
public final class SchemaCheck implements BodyCheck {

	private static final int MAX_ERROR_LENGTH = 300;

	private final Schema schema;

	private final ExecutionConfig config;

	public SchemaCheck(Schema schema) {
		this.schema = schema;
		this.config = schema.createExecutionContext().getExecutionConfig();
	}

	@Override
	public Mono<List<String>> validate(@Nullable Object body, GatewayExchange exchange) {
		try {
			return Mono.just(errors(JsonNodes.of(body)));
		}
		catch (TooCostlyException ex) {
			return Mono.just(List.of(String.valueOf(ex.getMessage())));
		}
	}

	List<String> errors(JsonNode value) {
		ExecutionContext context = new ExecutionContext(this.config) {
			@Override
			public void addError(Error error) {
				// Bounds memory. A full list has already failed the body.
				if (getErrors().size() < ValidationHandler.MAX_ERRORS) {
					super.addError(error);
				}
			}
		};
		this.schema.validate(context, value);
		return context.getErrors()
			.stream()
			.limit(ValidationHandler.MAX_ERRORS)
			.map(SchemaCheck::describe)
			.distinct()
			.toList();
	}

	private static String describe(Error error) {
		String pointer = error.getInstanceLocation().toString();
		return StringUtils.truncate(pointer.isEmpty() ? error.getMessage() : pointer + ": " + error.getMessage(),
				MAX_ERROR_LENGTH);
	}

}
