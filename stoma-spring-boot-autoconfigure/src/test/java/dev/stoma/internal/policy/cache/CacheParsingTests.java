package dev.stoma.internal.policy.cache;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;

class CacheParsingTests {

	private static final Freshness.Defaults DEFAULTS = new Freshness.Defaults(0, Set.of(200), 0, 0, false);

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			5000          | ,, MAX-AGE=5 ,
			5000          | a="max-age=9, \\", max-age=8", max-age=5
			5000          | a="unclosed, max-age=5
			5000          | max-age="\\5"
			0             | max-age='5'
			0             | max-age=-5
			0             | max-age=5.0
			0             | max-age =5
			0             | max-age= 5
			0             | max-age
			0             | max-age="5\\"
			-1            | x-max-age=5
			2147483648000 | max-age=99999999999999999999999
			""")
	void readsMaxAge(long millis, String line) {
		assertThat(CacheControl.parse(List.of(line)).millis("max-age")).isEqualTo(millis);
	}

	@ParameterizedTest
	@ValueSource(strings = { "0", "", "Thu, 18 Aug 2050 02:01:18 UTC", "Thu, 18 Aug 2050 02:01:18 +0000",
			"Thu, 18 Aug 50 02:01:18 GMT", "Thu 18 Aug 2050 02:01:18 GMT", "Thu, 18-Aug-2050 02:01:18 GMT",
			"Thu, 18 Aug 2050 2:01:18 GMT", "Thu, 31 Feb 2050 02:01:18 GMT", "Thu, 18 Abc 2050 02:01:18 GMT" })
	void refusesLooseDates(String text) {
		assertThat(HttpDates.parse(text, 0)).isEqualTo(HttpDates.INVALID);
	}

	@Test
	void slowResponseIsOlder() {
		ResponseHead head = ResponseHead.of(200, new DefaultHttpHeaders().add("Age", "10"), 1000, 4000);
		assertThat(Freshness.of(head, DEFAULTS).age(6000)).isEqualTo(15_000);
	}

	@ParameterizedTest
	@ValueSource(
			strings = { "", "\n\n", "response/2 200 1 2 1\n\nx", "response/1 200 1 2 9\n\nx", "response/1 x 1 2 1\n\nx",
					"response/1 101 1 2 1\n\nx", "response/1 200 1 2 1\nbad name: 1\n\nx", "variants/1 1\n*\n\n" })
	void damagedOrForeignValueIsAMiss(String value) {
		assertThat(CacheCodec.decode(value.getBytes(StandardCharsets.ISO_8859_1), DEFAULTS)).isNull();
	}

	@Test
	void anyBodyAndHeaderSurviveEncoding() {
		ResponseHead head = ResponseHead.of(200, new DefaultHttpHeaders().add("A", "é: 1").add("A", ""), 1, 2);
		byte[] body = { '\n', '\n', 0, -1 };
		StoredResponse decoded = (StoredResponse) CacheCodec
			.decode(new StoredResponse(head, Freshness.of(head, DEFAULTS), body, "r1").toBytes(), DEFAULTS);
		assertThat(decoded.body()).isEqualTo(body);
		assertThat(decoded.head().headers().getAll("a")).containsExactly("é: 1", "");
	}

}
