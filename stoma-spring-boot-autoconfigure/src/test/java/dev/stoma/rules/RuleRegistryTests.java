package dev.stoma.rules;

import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class RuleRegistryTests {

	private final RuleEntry<String> old = RuleEntry.of("size", String.class, Rules.never())
		.withVersion("1.9")
		.withDomain("text");

	private final RuleEntry<CharSequence> current = RuleEntry.of("size", CharSequence.class, Rules.always())
		.withVersion("1.10")
		.withTags("new");

	private final RuleEntry<String> override = RuleEntry
		.of("size", String.class,
				Rules.fromContext("Limit",
						(context) -> Rules.between("length", String::length, 0, (int) context.metadata().get("limit"))))
		.forTenant("acme");

	private final RuleRegistry registry = RuleRegistry.of(List.of(this.current, this.old, this.override));

	@Test
	void theHighestVersionIsTheDefault() {
		assertThat(this.registry.rule("size", String.class).test("")).isTrue();
		assertThat(this.registry.rule("size", "1.9", String.class).test("")).isFalse();
	}

	@Test
	void anOverrideMayBeAFactory() {
		RuleContext acme = RuleContext.empty().withTenant("acme");
		Rule<String> size = this.registry.rule("size", String.class);
		assertThat(size.test("abc", acme.withMetadata("limit", 3))).isTrue();
		assertThat(size.test("abc", acme.withMetadata("limit", 2))).isFalse();
		assertThat(size.evaluate("abc", acme).outcome()).isEqualTo(Outcome.ERROR);
	}

	@Test
	void findsEntries() {
		assertThat(this.registry.withId("size")).hasSize(3);
		assertThat(this.registry.withDomain("text")).containsExactly(this.old);
		assertThat(this.registry.withTag("new")).containsExactly(this.current);
		assertThat(this.registry.withVersion("1")).containsExactly(this.override);
	}

	@Test
	void mistakesAreNamed() {
		assertThatIllegalArgumentException().isThrownBy(() -> this.registry.rule("sise", String.class))
			.withMessageContaining("No rule 'sise'")
			.withMessageContaining("'size' version 1.10");
		assertThatIllegalArgumentException().isThrownBy(() -> this.registry.rule("size", Integer.class))
			.withMessageContaining("not on java.lang.Integer");
		assertThatIllegalArgumentException().isThrownBy(() -> RuleRegistry.of(List.of(this.old, this.old)))
			.withMessageContaining("twice");
		assertThatIllegalArgumentException().isThrownBy(() -> RuleRegistry.of(List.of(this.override)))
			.withMessageContaining("overrides nothing");
		assertThatIllegalArgumentException().isThrownBy(() -> this.old.withVersion("v2")).withMessageContaining("v2");
	}

}
