package dev.stoma.internal.openapi;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

import dev.stoma.Policy;
import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.DocumentException;
import dev.stoma.internal.openapi.document.Kind;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.request.BodyChecks;
import dev.stoma.internal.openapi.request.ParameterChecks;
import dev.stoma.internal.openapi.schema.RequestSchemas;
import dev.stoma.internal.support.options.Suggestions;
import org.jspecify.annotations.Nullable;

import org.springframework.core.io.ResourceLoader;
import org.springframework.util.unit.DataSize;

/**
 * A document's operations, with their checks and mock responses compiled. Reloads keep it
 * while its files are unchanged.
 */
public final class Api {

	private static final int MAX_FAULTS = 20;

	private final List<DocumentException> faults = new ArrayList<>();

	private final Map<String, ApiOperation> operations = new LinkedHashMap<>();

	private final Map<String, SecurityScheme> schemes = new LinkedHashMap<>();

	private final Map<String, RequestChecks> checks = new HashMap<>();

	private final Map<String, MockResponse> mocks = new HashMap<>();

	private final @Nullable Document document;

	/**
	 * Reads and compiles a document.
	 * @param beforeReading is told of each file on disk
	 * @throws IllegalArgumentException if the location is faulty
	 */
	public Api(Source source, ResourceLoader loader, Consumer<Path> beforeReading) {
		Document read = Document.read(source.location, loader, beforeReading, this.faults::add);
		this.document = read;
		if (read == null) {
			return;
		}
		attempt(() -> readOperations(read));
		RequestSchemas schemas = source.validated ? new RequestSchemas(read) : null;
		for (ApiOperation operation : this.operations.values()) {
			if (schemas != null) {
				attempt(() -> this.checks.put(operation.name(), RequestChecks.of(operation, read, schemas)));
			}
			if (source.mocked) {
				attempt(() -> this.mocks.put(operation.name(), MockResponse.of(operation.node(), read)));
			}
		}
	}

	private void readOperations(Document read) {
		for (Node scheme : read.root().get("components").map().get("securitySchemes").entries()) {
			attempt(() -> this.schemes.put(scheme.key(), SecurityScheme.of(read.resolve(scheme))));
		}
		for (Node path : read.root().get("paths").entries()) {
			if (!path.key().startsWith("x-")) {
				attempt(() -> read.resolve(path)
					.entries()
					.forEach((entry) -> attempt(() -> readOperation(path, entry, read))));
			}
		}
	}

	private void readOperation(Node path, Node entry, Document read) {
		String key = entry.key();
		if (!Kind.METHODS.contains(key)) {
			// A misspelt method would lose its operation in silence.
			entry.require(
					key.startsWith("x-") || List.of("summary", "description", "servers", "parameters").contains(key),
					"'" + key + "' is not a method. " + Suggestions.remedy(key, Kind.METHODS));
			return;
		}
		ApiOperation operation = ApiOperation.of(path, entry, read);
		ApiOperation first = this.operations.putIfAbsent(operation.name(), operation);
		if (first != null) {
			throw entry.get("operationId")
				.fault(first.method() + " " + first.path().key() + " has this operationId too. Rename one");
		}
	}

	private void attempt(Runnable step) {
		try {
			step.run();
		}
		catch (DocumentException ex) {
			this.faults.add(ex);
		}
	}

	/** The first faults. Any more are likely to be of the same kinds. */
	public List<DocumentException> faults() {
		return this.faults.subList(0, Math.min(this.faults.size(), MAX_FAULTS));
	}

	public boolean isUpToDate() {
		return this.faults.isEmpty() && document().isUnchanged();
	}

	public Document document() {
		return Objects.requireNonNull(this.document);
	}

	/** The operations by name, in the document's order. */
	public Map<String, ApiOperation> operations() {
		return this.operations;
	}

	public Set<String> schemeNames() {
		return this.schemes.keySet();
	}

	/**
	 * The policy that admits callers to an operation.
	 * @param policies the policy for each scheme, except those that are left to the
	 * upstream
	 */
	public Policy security(ApiOperation operation, Map<String, Policy> policies) {
		return new SecurityPolicy(operation.security(), policies, this.schemes);
	}

	/**
	 * @param variants the operation, and any others that no request can be told apart
	 * for; a request must fit one
	 */
	public Policy validation(List<ApiOperation> variants, boolean logOnly, DataSize maxBodySize) {
		return new ValidationPolicy(variants.get(0), variants.stream()
			.map((each) -> Objects.requireNonNull(this.checks.get(each.name())))
			.map((each) -> new RequestChecks(each.parameters().routedAs(variants.get(0).template()), each.body()))
			.toList(), logOnly, maxBodySize);
	}

	public Policy mock(ApiOperation operation) {
		return new ExamplePolicy(Objects.requireNonNull(this.mocks.get(operation.name())));
	}

	/** A document's location, and what must be compiled from it. */
	public record Source(String location, boolean validated, boolean mocked) {
	}

	/** The compiled checks of one operation. */
	record RequestChecks(ParameterChecks parameters, BodyChecks body) {

		static RequestChecks of(ApiOperation operation, Document document, RequestSchemas schemas) {
			ParameterChecks parameters = ParameterChecks.of(operation.template(), operation.parameters(), document,
					schemas);
			return new RequestChecks(parameters, new BodyChecks(document.resolve(operation.node().get("requestBody")),
					document, schemas, parameters));
		}

	}

}
