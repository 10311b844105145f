package dev.stoma.internal.policy.cache;

import java.nio.charset.StandardCharsets;
import java.util.List;

import com.code_intelligence.jazzer.junit.FuzzTest;

import static org.assertj.core.api.Assertions.assertThat;

class CacheControlFuzzTests {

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

}
