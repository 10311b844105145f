package dev.stoma.internal.policy.httpsignature;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.stream.Stream;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.stoma.testing.Signing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class StructuredFieldsTests {

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			a=(  1   "x";p  );  q=?0 ,b=?1;c=?1 | a=(1 "x";p);q=?0, b;c
			a=1,b=2,a=3                         | a=3, b=2
			a=007;x=1;y=2;x=3                   | a=7;x=3;y=2
			a=-0.000, b=1.50, c=100.0           | a=0.0, b=1.5, c=100.0
			a=-999999999999999, *=*t:/x         | a=-999999999999999, *=*t:/x
			a=:aGk:, b=::, c="\\\\\\""          | a=:aGk=:, b=::, c="\\\\\\""
			""")
	void writesTheCanonicalForm(String text, String canonical) {
		assertThat(StructuredFields.write(StructuredFields.parse(text))).isEqualTo(canonical);
	}

	@ParameterizedTest
	@ValueSource(strings = { "A=1", "a=", "a=1,", ",a", "a =1", "a=1 ;b", "\ta", "a=(1", "a=(1\t2)", "a=(\"x\"\"y\")",
			"a=((1))", "a=1234567890123456", "a=1234567890123.0", "a=1.2345", "a=1.", "a=-", "a=\"\\x\"", "a=\"é\"",
			"a=\"", "a=\"\\", "a=:a:", "a=:a-_a:", "a=:=aGk:", "a=?2", "a;b=(1)", "a=@1" })
	void refusesWhatIsMalformed(String text) {
		assertThat(StructuredFields.parse(text)).isNull();
	}

	@Test
	void refusesWhatIsTooLong() {
		assertThat(StructuredFields.parse("a".repeat(16 * 1024))).hasSize(1);
		assertThat(StructuredFields.parse("a".repeat(16 * 1024 + 1))).isNull();
	}

	/** Replays the seeds; with JAZZER_FUZZ=1 in the environment it searches for more. */
	@MethodSource("seeds")
	@FuzzTest(maxDuration = "30s")
	void whatParsesSurvivesARoundTrip(byte[] input) {
		Map<String, StructuredFields.Member> parsed = StructuredFields
			.parse(new String(input, StandardCharsets.ISO_8859_1));
		String written = (parsed != null) ? StructuredFields.write(parsed) : "";
		if (parsed != null && written.length() <= StructuredFields.MAX_LENGTH) {
			assertThat(StructuredFields.isString(written)).isTrue();
			assertThat(StructuredFields.parse(written)).isEqualTo(parsed);
		}
	}

	static Stream<byte[]> seeds() {
		return Stream.of("sig=(\"@method\" \"a\";b=?0);created=1;x=-1.50, t=tok/en", "s=:aGk=:, b;c=\"\\\"\"")
			.map(Signing::bytes);
	}

}
