package dev.stoma.internal.routing;

import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.stoma.internal.support.http.RequestTargets;

import static org.assertj.core.api.Assertions.assertThat;

class RequestTargetFuzzTests {

	private static final PathShape PARTIAL = PathShape.parse("/{name}.{type:\\w+}/{*rest}");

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

}
