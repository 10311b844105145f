package dev.stoma.internal.routing;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.stoma.internal.support.http.RequestTargets;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

class RequestTargetFuzzTests {

	private static final PathShape PARTIAL = PathShape.parse("/{name}.{type:\\w+}/{*rest}");

	@MethodSource("targets")
	@FuzzTest(maxDuration = "20s")
	void anyTargetIsMendedAndNoAcceptedPathClimbs(byte[] data) {
		String mended = RequestTargets.encodeIllegal("/" + new String(data, StandardCharsets.ISO_8859_1),
				StandardCharsets.ISO_8859_1);
		assertThat(RequestTargets.encodeIllegal(mended, StandardCharsets.ISO_8859_1)).isEqualTo(mended);
		URI uri = URI.create("http://host" + mended);
		assertThat(uri.getHost()).isEqualTo("host");
		List<String> segments = RequestTargets.segments(uri.getRawPath());
		if (!RequestTargets.hasDotSegments(uri.getRawPath())) {
			assertThat(uri.getPath().split("[/\\\\]")).doesNotContain(".", "..");
			assertThat(RequestTargets.segments(RequestTargets.withSlashesDecoded(uri.getRawPath()))).doesNotContain(".",
					"..");
		}
		if (PARTIAL.matches(segments)) {
			assertThat(PARTIAL.variables(segments)).containsKeys("name", "type", "rest");
		}
		assertThat(RequestTargets.queryValues(RequestTargets.withQueryValue(uri.getRawQuery(), "k", mended), "k"))
			.containsExactly(mended);
	}

	/**
	 * What follows the first slash: dot segments in disguise, bad escapes and odd
	 * queries.
	 */
	static Stream<byte[]> targets() {
		return Stream
			.of("report.pdf/2024/q1?k=1&k=2", "a/../b", "a/%2e%2E/b", "a/..;v=1/b", "a%2F..%2fb", "a%5c.%5Cb",
					"a\\..\\b", "%252e%252e/.../.a", "/other.test//a;x=1/", "100%/%zz%4", "a b|{c}^[d]#e",
					"caf\303\251/%C3%28\377\0", "?%6b=1&k&=&&k=a+b?c")
			.map((text) -> text.getBytes(StandardCharsets.ISO_8859_1));
	}

}
