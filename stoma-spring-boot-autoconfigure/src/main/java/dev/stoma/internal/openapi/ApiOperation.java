package dev.stoma.internal.openapi;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.openapi.document.Document;
import dev.stoma.internal.openapi.document.Node;
import dev.stoma.internal.openapi.request.PathTemplate;
import dev.stoma.internal.support.options.Suggestions;

/**
 * One operation of a document.
 *
 * @param name its {@code operationId}, or else its method and path
 * @param method the method, in upper case
 * @param path the entry of {@code paths} that has it
 * @param node the operation itself
 * @param template its path
 * @param parameters its own, and those of its path that it does not replace
 * @param security the ways to be admitted; each gives the scopes that it needs, by scheme
 */
public record ApiOperation(String name, String method, Node path, Node node, PathTemplate template,
		List<Node> parameters, List<Map<String, List<String>>> security) {

	static ApiOperation of(Node path, Node node, Document document) {
		String method = node.map().key().toUpperCase(Locale.ROOT);
		Map<String, Node> parameters = new LinkedHashMap<>();
		for (Node owner : List.of(document.resolve(path), node)) {
			for (Node listed : owner.get("parameters").items()) {
				Node parameter = document.resolve(listed);
				String in = parameter.get("in").text();
				String name = parameter.get("name").text();
				parameters.put(in + " " + (in.equals("header") ? name.toLowerCase(Locale.ROOT) : name), parameter);
			}
		}
		Set<String> matrix = parameters.values()
			.stream()
			.filter((each) -> each.get("style").text("").equals("matrix"))
			.map((each) -> each.get("name").text())
			.collect(Collectors.toSet());
		PathTemplate template = new PathTemplate(path, matrix);
		String id = node.get("operationId").text("").strip();
		return new ApiOperation(id.isEmpty() ? method + " " + path.key() : id, method, path, node, template,
				List.copyOf(parameters.values()),
				security((node.has("security") ? node : document.root()).get("security"), document));
	}

	private static List<Map<String, List<String>>> security(Node requirements, Document document) {
		Node schemes = document.root().get("components").get("securitySchemes");
		List<Map<String, List<String>>> alternatives = new ArrayList<>();
		for (Node requirement : requirements.items()) {
			// Read as {}, a stray dash would open the operation to everybody.
			requirement.require(requirement.exists(),
					"This entry is empty. Name a scheme, or write {} to admit callers with no credential");
			Map<String, List<String>> scopes = new LinkedHashMap<>();
			for (Node scheme : requirement.entries()) {
				if (!schemes.has(scheme.key())) {
					throw scheme.fault("There is no '" + scheme.key() + "' under components.securitySchemes. "
							+ Suggestions.remedy(scheme.key(), schemes.entries().stream().map(Node::key).toList()));
				}
				scopes.put(scheme.key(), scheme.items().stream().map(Node::text).toList());
			}
			alternatives.add(scopes);
		}
		return alternatives;
	}

	/** The schemes that it names. */
	public Stream<String> schemes() {
		return this.security.stream().flatMap((alternative) -> alternative.keySet().stream());
	}

}
