package dev.stoma.internal.management.api;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import dev.stoma.GatewayException;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.admin.AdminRequest;
import dev.stoma.internal.config.YamlDocument;
import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.fault.Fault;
import dev.stoma.internal.management.state.WriteRequest;
import dev.stoma.internal.support.body.BodyFault;
import dev.stoma.internal.support.body.Json;
import dev.stoma.internal.support.http.HeaderText;
import org.jspecify.annotations.Nullable;

/**
 * One request to an operation. Its methods throw a 4xx that names what is wrong with it.
 */
final class Call {

	static final String DRY_RUN = "dry-run";

	private static final Set<String> YAML_TYPES = Set.of("application/yaml", "application/x-yaml", "text/yaml",
			"text/x-yaml");

	private static final int MAX_ACTOR = 200;

	private final AdminRequest request;

	private final List<String> variables;

	private final String body;

	/**
	 * The name of the body, if it is YAML, and so has lines that mean something to the
	 * caller.
	 */
	private @Nullable String yamlName;

	Call(AdminRequest request, List<String> variables, String body) {
		this.request = request;
		this.variables = variables;
		this.body = body;
	}

	AdminRequest request() {
		return this.request;
	}

	private GatewayRequest http() {
		return this.request.exchange().request();
	}

	String variable(int index) {
		return this.variables.get(index);
	}

	List<String> parameters(String name) {
		return http().queries(name);
	}

	@Nullable String parameter(String name) {
		List<String> values = parameters(name);
		require(values.size() <= 1, "Give '" + name + "' once");
		return values.isEmpty() ? null : values.get(0);
	}

	boolean flag(String name) {
		String value = Objects.requireNonNullElse(parameter(name), "false");
		require(value.equals("true") || value.equals("false"), "'" + name + "' must be true or false");
		return value.equals("true");
	}

	long number(String name, long otherwise, long min, long max) {
		String text = parameter(name);
		long value = (text == null) ? otherwise : text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
		require(value >= min && value <= max, "'" + name + "' must be a whole number from " + min + " to " + max);
		return value;
	}

	static void require(boolean ok, String problem) {
		if (!ok) {
			throw new GatewayException(400, "invalid_parameter", problem);
		}
	}

	static GatewayException notFound(String kind, String name) {
		return new GatewayException(404, "not_found", "There is no " + kind + " '" + shortened(name, 128) + "'");
	}

	WriteRequest writeRequest() {
		// A proxy that compresses makes a tag weak.
		List<String> ifMatch = HeaderText.tokens(http().headers("If-Match"))
			.stream()
			.map((tag) -> tag.startsWith("w/") ? tag.substring(2) : tag)
			.toList();
		require(ifMatch.isEmpty() == http().headers("If-Match").isEmpty(),
				"If-Match is empty. Give the ETag that was read");
		String ifNoneMatch = http().header("If-None-Match");
		require(ifNoneMatch == null || ifNoneMatch.equals("*"), "On a change, If-None-Match can only be *");
		String actor = shortened(this.request.caller().name().replaceAll("[\\p{Cc}\\p{Cs}\\p{Zl}\\p{Zp}]", "?"),
				MAX_ACTOR);
		return new WriteRequest(actor, ifMatch, ifNoneMatch != null, flag(DRY_RUN));
	}

	private static String shortened(String text, int length) {
		return (text.codePointCount(0, text.length()) <= length) ? text
				: text.substring(0, text.offsetByCodePoints(0, length)) + "...";
	}

	boolean hasBody() {
		return !this.body.isBlank();
	}

	/** The body, which may be JSON or YAML. */
	YamlDocument document(String name) {
		String type = HeaderText.mediaType(http().header("Content-Type"));
		boolean yaml = YAML_TYPES.contains(type);
		if (!yaml && !HeaderText.isJson(type)) {
			throw new GatewayException(415, "unsupported_media_type",
					"Send the body with Content-Type application/json or application/yaml");
		}
		this.yamlName = yaml ? name : null;
		try {
			return YamlDocument.parse(name, yaml ? this.body : YamlDocument.write(Json.parse(this.body)));
		}
		catch (BodyFault ex) {
			throw new GatewayException(400, "invalid_json", String.valueOf(ex.getMessage()));
		}
		catch (ConfigurationException ex) {
			throw new GatewayException(400, "invalid_body", ex.faults().get(0).problem())
				.details(describe(ex.faults(), name));
		}
	}

	/** Faults as the API shows them, with their lines in the body. */
	List<Map<String, @Nullable Object>> describe(List<Fault> faults, @Nullable String bodyName) {
		return faults.stream().map((fault) -> {
			Map<String, @Nullable Object> view = Views.fault(fault);
			Integer line = (bodyName != null) ? YamlDocument.lineOf(fault, bodyName) : null;
			view.put("line", (this.yamlName != null) ? line : null);
			if (line != null) {
				view.put("location", null);
			}
			return view;
		}).toList();
	}

	/** Makes a change, and answers its faults with 422. */
	<T> T checked(String bodyName, Supplier<T> change) {
		try {
			return change.get();
		}
		catch (ConfigurationException ex) {
			int count = ex.faults().size();
			throw new GatewayException(422, "invalid_configuration",
					"The change has " + ((count == 1) ? "a fault" : count + " faults") + ", and nothing was stored")
				.details(describe(ex.faults(), bodyName));
		}
	}

	/** Whether {@code Accept} names YAML before JSON. */
	boolean prefersYaml() {
		return HeaderText.tokens(http().headers("Accept"))
			.stream()
			.map(HeaderText::mediaType)
			.filter((type) -> YAML_TYPES.contains(type) || HeaderText.isJson(type))
			.findFirst()
			.filter(YAML_TYPES::contains)
			.isPresent();
	}

}
