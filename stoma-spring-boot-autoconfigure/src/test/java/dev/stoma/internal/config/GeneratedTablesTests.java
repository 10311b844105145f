package dev.stoma.internal.config;

import java.nio.file.Path;
import java.util.Map;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class GeneratedTablesTests {

	private static final Path PAGE = Path.of("docs/reference/page.md");

	@Test
	void showsEachKindOfDefault() {
		assertThat(OptionTable.of("rate-limit")).contains("| `max` | required |", "| `headers` | `true` |",
				"| `burst` | `max` |", "| `on-store-error` | `local`; on edition 1 `allow` |", "<br>`token-bucket`: ");
		assertThat(OptionTable.of("upstream")).contains("| `connect-timeout` | `5s` |", "| `urls[].weight` | `1` |",
				"One of `http1`, `h2`, `h2c`.");
		assertThat(OptionTable.of("retry")).contains("| `max-retries` | `3` |");
		assertThat(OptionTable.of("stoma")).contains("`server.idle-timeout`", "`plans.<name>.routes`")
			.doesNotContain("`upstream-defaults.");
	}

	@Test
	void showsPartOfASubject() {
		assertThat(OptionTable.of("upstream only balance urls"))
			.containsSubsequence("`balance`", "`urls`", "`urls[].url`")
			.hasLineCount(6);
		assertThat(OptionTable.of("upstream except urls.* proxy")).contains("`urls`")
			.doesNotContain("`urls[]", "`proxy");
		assertThat(OptionTable.of("stoma.server")).contains("| `idle-timeout` |");
	}

	@Test
	void replacesOnlyWhatIsBetweenMarkers() {
		String filled = fill("Before\n<!-- options: cache -->\nstale table\n<!-- /options -->\nAfter\n");
		assertThat(filled)
			.isEqualTo("Before\n<!-- options: cache -->\n\n" + OptionTable.of("cache") + "\n<!-- /options -->\nAfter\n")
			.isEqualTo(fill(filled));
	}

	@ParameterizedTest
	@ValueSource(strings = { "cahce -->", "cache.ttl -->", "cache only tll -->", "cache but ttl -->",
			"cache -->\nProse\n<!-- options: cors -->" })
	void namesAFaultyMarker(String marker) {
		assertThatIllegalArgumentException().isThrownBy(() -> fill("<!-- options: " + marker + "\n<!-- /options -->"))
			.withMessageStartingWith("page.md, <!-- options: ca");
	}

	@Test
	void linksAPolicyToItsTableOrItsHeadingOrNotAtAll() {
		Map<Path, String> pages = Map.of(Path.of("docs/guides/a.md"),
				"# A\n## cache\n## cors\n## All options\n<!-- options: cache -->\n");
		assertThat(new PolicyList(pages, PAGE).write()).containsSubsequence("[`cors`](../guides/a.md#cors)",
				"| 20 | `rate-limit` | Caps ", "[`cache`](../guides/a.md#all-options)");
	}

	private static String fill(String text) {
		return GeneratedTables.fill(PAGE, text, Map.of());
	}

}
