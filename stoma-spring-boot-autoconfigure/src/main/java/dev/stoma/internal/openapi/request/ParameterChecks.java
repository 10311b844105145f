package dev.stoma.internal.openapi.request;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import dev.stoma.GatewayExchange;
import dev.stoma.GatewayRequest;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.schema.RequestSchemas;
import dev.stoma.internal.openapi.schema.Violation;
import dev.stoma.internal.support.http.HeaderText;
import dev.stoma.internal.support.http.Percent;

/** Checks the parameters of one operation. */
public final class ParameterChecks {

	/** OpenAPI says to ignore parameters for these. */
	private static final Set<String> IGNORED_HEADERS = Set.of("accept", "content-type", "authorization");

	private final PathTemplate template;

	private final List<Parameter> all;

	private final List<Parameter> path;

	private final List<Parameter> headers;

	private final Group query;

	private final Group cookies;

	private final Set<String> credentials;

	private ParameterChecks(PathTemplate template, List<Parameter> all, Set<String> credentials) {
		this.template = template;
		this.all = all;
		this.credentials = credentials;
		this.path = in("path").filter((parameter) -> template.has(parameter.name())).toList();
		this.headers = in("header")
			.filter((header) -> !IGNORED_HEADERS.contains(header.name().toLowerCase(Locale.ROOT))
					&& !HeaderText.isManaged(header.name()))
			.toList();
		this.query = new Group("query", in("query").toList());
		this.cookies = new Group("cookie", in("cookie").toList());
	}

	public static ParameterChecks of(PathTemplate template, Collection<Node> declared, Document document,
			RequestSchemas schemas) {
		return new ParameterChecks(template,
				declared.stream().map((each) -> Parameter.of(each, document, schemas)).toList(), Set.of());
	}

	/**
	 * These checks, but for credentials, which authentication has judged and may have
	 * removed.
	 */
	public ParameterChecks without(Set<String> credentials) {
		return new ParameterChecks(this.template, this.all, credentials);
	}

	/**
	 * These checks, on the route of an operation whose path has other names for its
	 * variables.
	 */
	public ParameterChecks routedAs(PathTemplate variant) {
		return new ParameterChecks(this.template.routedAs(variant), this.all, this.credentials);
	}

	Set<String> lenientQueryNames() {
		return this.query.names.keySet();
	}

	private Stream<Parameter> in(String place) {
		return this.all.stream()
			.filter((each) -> each.in().equals(place)
					&& (place.equals("path") || !this.credentials.contains(each.name().toLowerCase(Locale.ROOT))))
			// Last, as it takes whatever the others leave.
			.sorted(Comparator.comparing((each) -> each.value().isSpread() && each.value().shape().isFreeForm()));
	}

	/**
	 * @param preflight whether it is a CORS preflight, which has none of the headers and
	 * cookies
	 */
	public void check(GatewayExchange exchange, boolean preflight, List<Violation> found) {
		GatewayRequest request = exchange.request();
		for (Parameter variable : this.path) {
			found.addAll(checkVariable(variable, exchange));
		}
		if (!this.query.parameters.isEmpty()) {
			Fields fields = Fields.ofForm(request.rawQuery());
			for (String name : fields.names()) {
				if (this.credentials.contains(name)) {
					fields.take(name);
				}
			}
			this.query.check(fields, found);
		}
		if (preflight) {
			return;
		}
		for (Parameter header : this.headers) {
			found.addAll(checkHeader(header, request));
		}
		if (!this.cookies.parameters.isEmpty()) {
			this.cookies.check(Fields.ofCookies(request.headers("cookie")), found);
		}
	}

	private List<Violation> checkVariable(Parameter variable, GatewayExchange exchange) {
		String name = variable.name();
		if (variable.value().style() == Style.MATRIX) {
			String raw = this.template.raw(name, exchange.originalRequest().path());
			List<Violation> found = variable.check(Fields.ofMatrix(Objects.requireNonNullElse(raw, "")));
			return (found != null) ? found : variable.check().refuse("is required");
		}
		String routed = Objects.requireNonNullElse(this.template.routed(name, exchange), "");
		List<Violation> found = variable.check(routed, UnaryOperator.identity());
		boolean hasParameters = exchange.request().path().indexOf(';') >= 0;
		String raw = (hasParameters || !found.isEmpty()) ? this.template.raw(name, exchange.originalRequest().path())
				: null;
		if (raw == null || (!found.isEmpty() && raw.contains(";"))) {
			return found;
		}
		// Some servers keep ;parameters in the value, and an encoded comma separates
		// nothing.
		return variable.check(raw, (text) -> Percent.decode(text, false));
	}

	private static List<Violation> checkHeader(Parameter header, GatewayRequest request) {
		List<String> lines = request.headers(header.name());
		if (lines.size() <= 1) {
			// Read this way, a guard's header is refused if it also comes in another
			// spelling.
			String value = request.header(header.name());
			return (value != null) ? header.check(HeaderText.readable(value), String::strip) : header.absent();
		}
		List<String> names = new ArrayList<>();
		request.headers().forEach((name, values) -> names.add(name));
		boolean respelled = names.stream()
			.anyMatch((name) -> HeaderText.sameName(name, header.name()) && !name.equalsIgnoreCase(header.name()));
		return (respelled || header.value().shape().mayBeScalar()) ? header.check().refuse("must be given only once")
				: header.check(HeaderText.readable(String.join(",", lines)), String::strip);
	}

	/** The parameters of a place that has {@code name=value} pairs. */
	private static final class Group {

		private final String in;

		private final List<Parameter> parameters;

		private final Map<String, String> names;

		Group(String in, List<Parameter> parameters) {
			this.in = in;
			this.parameters = parameters;
			this.names = Fields.byLenientName(parameters.stream().flatMap((each) -> each.value().fieldNames()));
		}

		void check(Fields fields, List<Violation> found) {
			for (Parameter parameter : this.parameters) {
				List<Violation> own = parameter.check(fields);
				found.addAll((own != null) ? own : parameter.absent());
			}
			for (String name : fields.spelledOtherwise(this.names)) {
				found.add(new Violation(this.in, name, Fields.RESPELLED));
			}
		}

	}

}
