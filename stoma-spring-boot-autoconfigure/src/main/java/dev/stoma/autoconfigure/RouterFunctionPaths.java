package dev.stoma.autoconfigure;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.io.Resource;
import org.springframework.http.HttpMethod;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicate;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;

/**
 * Reads the paths and methods out of a router function. Any other predicate, and any that
 * is negated, is taken to hold.
 */
final class RouterFunctionPaths implements RouterFunctions.Visitor, RequestPredicates.Visitor {

	private static final List<Mapping> ANY = List.of(new Mapping(null, Set.of()));

	/** The alternatives of each predicate that has been read and not yet combined. */
	private final Deque<List<Mapping>> operands = new ArrayDeque<>();

	private final Deque<List<Mapping>> nests = new ArrayDeque<>(List.of(ANY));

	private final List<Mapping> found = new ArrayList<>();

	private RouterFunctionPaths() {
	}

	static List<Mapping> of(RouterFunction<?> router) {
		RouterFunctionPaths paths = new RouterFunctionPaths();
		router.accept(paths);
		return paths.found;
	}

	private List<Mapping> withinNest(RequestPredicate predicate) {
		this.operands.push(ANY);
		predicate.accept(this);
		List<Mapping> own = this.operands.pop();
		this.operands.clear();
		return combine(this.nests.element(), own, (outer, inner) -> outer + "/" + inner);
	}

	private static List<Mapping> combine(List<Mapping> left, List<Mapping> right, BinaryOperator<String> paths) {
		List<Mapping> both = new ArrayList<>();
		for (Mapping first : left) {
			for (Mapping second : right) {
				Set<String> methods = new HashSet<>(first.methods().isEmpty() ? second.methods() : first.methods());
				methods.removeIf((method) -> !second.methods().isEmpty() && !second.methods().contains(method));
				if (!methods.isEmpty() || first.methods().isEmpty()) {
					both.add(new Mapping(
							(first.path() == null) ? second.path()
									: (second.path() == null) ? first.path() : paths.apply(first.path(), second.path()),
							methods));
				}
			}
		}
		return both;
	}

	@Override
	public void startNested(RequestPredicate predicate) {
		this.nests.push(withinNest(predicate));
	}

	@Override
	public void endNested(RequestPredicate predicate) {
		this.nests.pop();
	}

	@Override
	public void route(RequestPredicate predicate, HandlerFunction<?> handler) {
		this.found.addAll(withinNest(predicate));
	}

	@Override
	public void method(Set<HttpMethod> methods) {
		this.operands
			.push(List.of(new Mapping(null, methods.stream().map(HttpMethod::name).collect(Collectors.toSet()))));
	}

	@Override
	public void path(String pattern) {
		this.operands.push(List.of(new Mapping(pattern, Set.of())));
	}

	@Override
	public void endAnd() {
		List<Mapping> right = this.operands.pop();
		this.operands.push(combine(this.operands.pop(), right, (first, second) -> first));
	}

	@Override
	public void endOr() {
		this.operands.push(Stream.concat(this.operands.pop().stream(), this.operands.pop().stream()).toList());
	}

	@Override
	public void endNegate() {
		this.operands.pop();
		this.operands.push(ANY);
	}

	@Override
	@SuppressWarnings("removal")
	public void pathExtension(String extension) {
		this.operands.push(ANY);
	}

	@Override
	public void header(String name, String value) {
		this.operands.push(ANY);
	}

	@Override
	public void queryParam(String name, String value) {
		this.operands.push(ANY);
	}

	@Override
	public void unknown(RequestPredicate predicate) {
		this.operands.push(ANY);
	}

	/** Part of the visitor from Spring 7 on. */
	public void version(String version) {
		this.operands.push(ANY);
	}

	// The rest say nothing of paths or methods.

	@Override
	public void startAnd() {
	}

	@Override
	public void and() {
	}

	@Override
	public void startOr() {
	}

	@Override
	public void or() {
	}

	@Override
	public void startNegate() {
	}

	@Override
	public void resources(Function<ServerRequest, Mono<Resource>> lookup) {
	}

	@Override
	public void attributes(Map<String, Object> attributes) {
	}

	@Override
	public void unknown(RouterFunction<?> router) {
	}

	/** A pattern, or null for any path, and its methods, or none for all. */
	record Mapping(@Nullable String path, Set<String> methods) {
	}

}
