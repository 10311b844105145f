package dev.stoma.rules;

import java.time.Clock;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import static dev.stoma.rules.Rules.during;
import static dev.stoma.rules.Rules.not;
import static dev.stoma.rules.Rules.when;
import static org.assertj.core.api.Assertions.assertThat;

/** The access and office-hours examples of docs/reference/rules.md. */
class BlogExampleTests {

	private final Rule<Object> editor = Rule.of("Editor", (any, context) -> context.user(User.class).editor());

	private final Rule<Post> owner = Rule.of("Owner",
			(post, context) -> post.author().equals(context.user(User.class).name()));

	private final Rule<Post> published = Rule.of("Published", Post::published);

	private final Schedule officeHours = Schedule.in(ZoneId.of("Europe/Oslo"))
		.onWeekdays()
		.between(LocalTime.of(9, 0), LocalTime.of(17, 0));

	private final AccessRules blog = AccessRules.builder()
		.allow("read", Post.class)
		.allow("edit", Post.class, this.editor.and(this.owner))
		.because("Editors may change their own drafts")
		.forbid("edit", Post.class, this.published)
		.because("A published post cannot change")
		.forbid("edit", Post.class, not(during(this.officeHours)))
		.because("The office is closed")
		.build();

	private final Post draft = new Post("ann", false);

	private final RuleContext ann = RuleContext.empty()
		.withUser(new User("ann", true))
		.withClock(at("2026-03-02T10:00:00Z"));

	private static Clock at(String instant) {
		return Clock.fixed(Instant.parse(instant), ZoneOffset.UTC);
	}

	@Test
	void editorsChangeTheirOwnDrafts() {
		Decision decision = this.blog.can("edit", this.draft, this.ann);
		assertThat(decision.isAllowed()).isTrue();
		assertThat(decision.reason()).isEqualTo("Editors may change their own drafts");
	}

	@Test
	void theDefaultIsToDeny() {
		assertThat(this.blog.can("read", this.draft).isAllowed()).isTrue();
		assertThat(List.of(this.blog.can("edit", new Post("bo", false), this.ann),
				this.blog.can("edit", this.draft, this.ann.withUser(new User("ann", false))),
				this.blog.can("delete", this.draft, this.ann), this.blog.can("read", "not a post", this.ann)))
			.allSatisfy((decision) -> assertThat(decision.violations())
				.containsExactly(Violation.of("not_allowed", "No rule allows this")));
	}

	@Test
	void forbidWins() {
		assertThat(this.blog.can("edit", new Post("ann", true), this.ann).violations())
			.containsExactly(Violation.of("forbidden", "A published post cannot change"));
		assertThat(this.blog.can("edit", this.draft, this.ann.withClock(at("2026-03-02T16:00:00Z"))).reason())
			.isEqualTo("The office is closed");
	}

	@Test
	void aMissingUserDenies() {
		Decision decision = this.blog.can("edit", this.draft, this.ann.withUser(null));
		assertThat(decision.outcome()).isEqualTo(Outcome.ERROR);
		assertThat(decision.errors().get(0)).hasMessageContaining("no user");
	}

	@Test
	void wildcardsAndSupertypesMatch() {
		AccessRules rules = AccessRules.builder()
			.allow(AccessRules.ANY_ACTION, Object.class, this.editor)
			.forbid("delete", Record.class)
			.build();
		assertThat(rules.can("archive", this.draft, this.ann).isAllowed()).isTrue();
		assertThat(rules.can("delete", "text", this.ann).isAllowed()).isTrue();
		assertThat(rules.can("delete", this.draft, this.ann).isAllowed()).isFalse();
	}

	@Test
	void conditionsMayBeAsync() {
		AccessRules rules = AccessRules.builder()
			.allow("read", Post.class, Rule.async("Shared", (Post post) -> Mono.just(post.published())))
			.build();
		assertThat(rules.rule("read").evaluateAsync(new Post("bo", true)).block().isAllowed()).isTrue();
		assertThat(rules.rule("read").evaluateAsync(this.draft).block().isAllowed()).isFalse();
	}

	@Test
	void aSchedulePicksBetweenRules() {
		Rule<Post> review = when(during(this.officeHours)).then(this.editor).otherwise(this.owner);
		Post foreign = new Post("bo", false);
		assertThat(review.test(foreign, this.ann)).isTrue();
		assertThat(review.test(foreign, this.ann.withClock(at("2026-03-07T10:00:00Z")))).isFalse();
	}

	record User(String name, boolean editor) {
	}

	record Post(String author, boolean published) {
	}

}
