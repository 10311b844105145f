package dev.stoma.internal.config;

import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.PolicyFactory;
import dev.stoma.testing.Markdown;

import org.springframework.util.StringUtils;

/** The manual's table of the built-in policies, in running order. */
final class PolicyList {

	private final Map<Path, String> pages;

	private final Path page;

	/** A table for {@code page}, with links into {@code pages}. */
	PolicyList(Map<Path, String> pages, Path page) {
		this.pages = pages;
		this.page = page;
	}

	String write() {
		return "| Priority | Policy | What it does |\n|---|---|---|\n" + BuiltInPolicies.factories()
			.stream()
			.sorted(Comparator.<PolicyFactory<?>>comparingInt(PolicyFactory::priority)
				.thenComparing(PolicyFactory::type))
			.map((factory) -> "| %d | %s | %s |\n".formatted(factory.priority(), link(factory.type()),
					summary(factory.optionsType())))
			.collect(Collectors.joining());
	}

	private static String summary(Class<?> options) {
		return OptionTable.cell(StringUtils.capitalize(OptionDocs.markdown(options)
			.replaceFirst("^The `[\\w-]+` policy[:.] ", "")
			.replaceFirst("\\. .*", ".")));
	}

	/**
	 * Links to the section with the policy's table, or else to the best that there is.
	 */
	private String link(String type) {
		String end = type + "(?![\\w.-])";
		return Stream
			.of("<!-- options: " + end, "(?m)^#+ (.*, )?`?" + type + "`?(,.*)?$", "\\A# .*\n\n`" + type + "`",
					"type: " + end, "(?m)^ *(- |policies: \\[)" + end)
			.map(Pattern::compile)
			.flatMap((sign) -> this.pages.keySet().stream().flatMap((other) -> section(other, sign).stream()))
			.findFirst()
			.map((target) -> "[`%s`](%s)".formatted(type, target))
			.orElse("`" + type + "`");
	}

	private Optional<String> section(Path other, Pattern sign) {
		String text = this.pages.get(other);
		String file = this.page.getParent().relativize(other).toString().replace('\\', '/');
		return sign.matcher(text)
			.results()
			.findFirst()
			.map((match) -> file + Markdown.headings(text)
				.stream()
				.filter((heading) -> heading.level() > 1 && heading.position() <= match.start())
				.reduce((earlier, later) -> later)
				.map((heading) -> "#" + heading.anchor())
				.orElse(""));
	}

}
