package dev.stoma.invariants;

import java.util.List;
import java.util.Map;
import java.util.function.Function;

import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.PolicyFactory;
import dev.stoma.Priority;
import dev.stoma.internal.openapi.Api;
import dev.stoma.internal.openapi.ApiOperation;
import dev.stoma.internal.openapi.SecurityPolicy;
import dev.stoma.internal.openapi.ValidationPolicy;

import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.util.unit.DataSize;

/**
 * The policies that an OpenAPI operation gets, as types that generated routes can list.
 */
final class OperationPolicies {

	private static final Api API = new Api(new Api.Source("classpath:openapi/invariants.yaml", true, false),
			new DefaultResourceLoader(), (file) -> {
			});

	private static final ApiOperation OPERATION = API.operations().get("item");

	static final PolicyFactory<Options> VALIDATION = new Factory(ValidationPolicy.TYPE, Priority.VALIDATION,
			(options) -> API.validation(List.of(OPERATION), false, DataSize.ofMegabytes(1)));

	static final PolicyFactory<Options> SECURITY = new Factory(SecurityPolicy.TYPE, Priority.AUTHENTICATION,
			(options) -> API.security(OPERATION, options.schemes()));

	private OperationPolicies() {
	}

	record Options(Map<String, Policy> schemes) {
	}

	private record Factory(String type, int priority,
			Function<Options, Policy> make) implements PolicyFactory<Options> {

		@Override
		public Class<Options> optionsType() {
			return Options.class;
		}

		@Override
		public Policy create(Options options, PolicyContext context) {
			return this.make.apply(options);
		}

	}

}
