package dev.stoma.internal.routing;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;

import static org.assertj.core.api.Assertions.assertThat;

class RouterPropertyTests {

	@Property(seed = "11", tries = 500)
	void theIndexFindsWhatAScanWithSpringsPatternsFinds(@ForAll("keys") List<RouteKey<String>> keys,
			@ForAll("paths") List<String> path, @ForAll("hosts") String host) {
		PathContainer container = PathContainer.parsePath("/" + String.join("/", path));
		List<RouteKey<String>> scanned = keys.stream()
			.filter((key) -> key.allowsHost(host) && pattern(key).matches(container)
					&& !(path.isEmpty() && key.route().equals("/*")))
			.sorted()
			.toList();
		List<RouteKey<String>> found = new Router<>(keys, List.of()).candidates(host, path);
		assertThat(found).containsExactlyInAnyOrderElementsOf(scanned).isSorted();
		for (RouteKey<String> key : path.isEmpty() ? List.<RouteKey<String>>of() : found) {
			assertThat(key.path().variables(path)).isEqualTo(pattern(key).matchAndExtract(container).getUriVariables());
		}
	}

	private static PathPattern pattern(RouteKey<String> key) {
		return PathPatternParser.defaultInstance.parse(key.route());
	}

	@Provide
	Arbitrary<List<RouteKey<String>>> keys() {
		Arbitrary<String> patterns = Combinators
			.combine(Arbitraries.of("a", "b", "1", "*", "{vN}", "{dN:\\d+}", "a*", "{fN}.png").list().ofMaxSize(3),
					Arbitraries.of("", "/**", "/{*rest}"))
			.as((segments,
					end) -> IntStream.range(0, segments.size())
						.mapToObj((i) -> "/" + segments.get(i).replace("N", String.valueOf(i)))
						.collect(Collectors.joining()) + end)
			.map((pattern) -> pattern.isEmpty() ? "/" : pattern);
		return Combinators
			.combine(patterns, Arbitraries.of("", "x.test", "*.test", "*.x.test"), Arbitraries.integers().between(0, 1))
			.as((pattern, host, order) -> new RouteKey<>(pattern, order, HostPattern.parse(host),
					PathShape.parse(pattern), Set.<String>of(), false, false))
			.list()
			.ofMaxSize(40);
	}

	@Provide
	Arbitrary<List<String>> paths() {
		return Arbitraries.of("a", "b", "1", "ab", "a.png").list().ofMaxSize(4);
	}

	@Provide
	Arbitrary<String> hosts() {
		return Arbitraries.of("test", "x.test", "y.x.test", "yx.test", ".test", "other");
	}

}
