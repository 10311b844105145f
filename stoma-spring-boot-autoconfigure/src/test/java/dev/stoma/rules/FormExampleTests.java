package dev.stoma.rules;

import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

import jakarta.validation.Valid;
import jakarta.validation.Validation;
import jakarta.validation.Validator;
import jakarta.validation.constraints.Email;
import jakarta.validation.constraints.NotBlank;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static dev.stoma.rules.Rules.allOf;
import static dev.stoma.rules.Rules.at;
import static dev.stoma.rules.Rules.each;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.tuple;

/** The form example of docs/reference/rules.md. */
class FormExampleTests {

	private static final Validator validator = Validation.buildDefaultValidatorFactory().getValidator();

	private final Rule<Address> served = Rule.of("Served", (Address a) -> a.zip().startsWith("0")).field("zip");

	private final Rule<Item> stocked = Rules.in("sku", Item::sku, Set.of("A1", "B2"));

	private final Rule<String> unused = Rule.async("Unused", (String email) -> isFree(email))
		.timeout(Duration.ofSeconds(2))
		.code("taken");

	private final Rule<Signup> form = allOf(BeanValidation.rule(validator), at("address", Signup::address, this.served),
			each("items", Signup::items, this.stocked), at("email", Signup::email, this.unused))
		.strategy(Strategy.EXHAUSTIVE);

	private static Mono<Boolean> isFree(String email) {
		return Mono.just(!email.startsWith("ann@"));
	}

	@Test
	void reportsEveryFieldByItsPath() {
		Signup signup = new Signup(" ", "ann@example.com", new Address("9000"),
				List.of(new Item("A1"), new Item("B2"), new Item("Z9")));
		assertThat(this.form.evaluateAsync(signup).block().violations()).extracting(Violation::field, Violation::code)
			.containsExactly(tuple("name", "NotBlank"), tuple("address.zip", "Served"), tuple("items[2].sku", "not_in"),
					tuple("email", "taken"));
	}

	@Test
	void acceptsASoundForm() {
		Signup signup = new Signup("Bo", "bo@example.com", new Address("0150"), List.of());
		assertThat(this.form.evaluateAsync(signup).block().outcome()).isEqualTo(Outcome.PASSED);
	}

	@Test
	void nullPropertiesAndElementsAreMissing() {
		Signup signup = new Signup("Bo", null, null, Arrays.asList(new Item(null), null));
		assertThat(this.form.evaluateAsync(signup).block().violations()).extracting(Violation::field, Violation::code)
			.containsExactly(tuple("address", "missing"), tuple("items[0].sku", "not_in"), tuple("items[1]", "missing"),
					tuple("email", "missing"));
	}

	@Test
	void anAsyncRuleRefusesSynchronousUseEvenIfItWouldNotBeReached() {
		Signup signup = new Signup("", "", null, List.of());
		assertThatIllegalStateException().isThrownBy(() -> this.form.test(signup))
			.withMessageContaining("evaluateAsync");
		assertThatIllegalStateException().isThrownBy(() -> this.form.evaluate(signup, Strategy.FAIL_FAST));
	}

	@Test
	void beanValidationPathsReadLikeThoseOfRules() {
		Batch batch = new Batch(List.of(new Signup("", "nobody", null, List.of())), List.of("ok", ""), Map.of("k", ""));
		assertThat(BeanValidation.rule(validator).evaluate(batch).violations()).extracting(Violation::field)
			.containsExactly("notes[k]", "signups[0].email", "signups[0].name", "tags[1]");
	}

	record Signup(@NotBlank String name, @Email String email, Address address, List<Item> items) {
	}

	record Address(String zip) {
	}

	record Item(String sku) {
	}

	record Batch(List<@Valid Signup> signups, List<@NotBlank String> tags, Map<String, @NotBlank String> notes) {
	}

}
