package dev.stoma.internal.policy.cache;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;

import com.code_intelligence.jazzer.junit.FuzzTest;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;

class CacheControlFuzzTests {

	@MethodSource("headers")
	@FuzzTest(maxDuration = "30s")
	void anyHeaderParsesAndHidesNoBan(byte[] data) {
		String line = new String(data, StandardCharsets.ISO_8859_1);
		CacheControl control = CacheControl.parse(List.of(line));
		assertThat(control.millis("max-age")).isBetween(CacheControl.ABSENT, CacheControl.FOREVER);
		assertThat(control.millis("max-stale")).isBetween(CacheControl.ABSENT, CacheControl.FOREVER);
		assertThat(CacheControl.parse(List.of(line + ", private")).has("private")).isTrue();
		assertThat(CacheControl.parse(List.of(line, "No-Cache")).isNoCache()).isTrue();
		assertThat(CacheControl.parse(List.of("max-age=7," + line)).millis("max-age")).isEqualTo(7000);
		assertThat(CacheControl.parse(List.of(String.join(", ", FieldLists.members(line)))).has("public"))
			.isEqualTo(control.has("public"));
	}

	/** Usual headers, odd numbers, and quotes that could swallow what follows. */
	static Stream<byte[]> headers() {
		return Stream
			.of("public, max-age=60, s-maxage=600", "no-store,,  must-revalidate ,", "MAX-AGE = 5, max-age=9",
					"max-age=\"30\", max-stale", "max-age=-1, max-stale=1.5", "max-age=99999999999999999999",
					"no-cache=\"set-cookie, x-user\", public", "ext=\"a, public\"", "private=\"unclosed",
					"ext=\"a\\\", b\\", "=;\t\0\377")
			.map((text) -> text.getBytes(StandardCharsets.ISO_8859_1));
	}

}
