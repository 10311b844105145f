package dev.stoma.invariants;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.PolicyDeclaration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import org.springframework.beans.BeanUtils;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.ClassUtils;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Every built-in policy is in the catalog, and each sample is described truly. Generated
 * cases draw any one sample seldom, so here each is also put in the places where a policy
 * that does not say what it is would break a rule.
 */
class CatalogTests {

	@AutoClose
	private static final Servers servers = new Servers();

	@Test
	void everyBuiltInPolicyHasASample() throws IOException {
		List<String> builtIn = new ClassPathResource("META-INF/dev.stoma.policies")
			.getContentAsString(StandardCharsets.UTF_8)
			.lines()
			.filter((line) -> !line.isBlank() && !line.startsWith("#"))
			.map((name) -> BeanUtils.instantiateClass(ClassUtils.resolveClassName(name.strip(), null), Policy.class))
			.map((policy) -> PolicyDeclaration.of(policy).getType())
			// It needs a log-in by Spring Security's filters, which the test kit does not
			// run.
			.filter((type) -> !type.equals("token-relay"))
			// It refuses to start on the many generated routes that lack authentication.
			.filter((type) -> !type.equals("admin-api"))
			// It shows the documents of openapi scopes, which generated routes do not
			// have.
			.filter((type) -> !type.equals("api-docs"))
			.toList();
		assertThat(samples().stream().filter((sample) -> !sample.doubtful).map((sample) -> sample.type))
			.as("The types in Catalog, where each new policy needs a sample")
			.containsAll(builtIn);
	}

	@ParameterizedTest
	@MethodSource("samples")
	void aSampleIsDescribedTruly(Sample sample) {
		List<Call> calls = new ArrayList<>(List.of(Call.by(Caller.ANN), call(Caller.ANN, 0, Call.Upload.SMALL)));
		IntStream.rangeClosed(1, sample.tricks.size()).forEach((i) -> calls.add(call(Caller.ANN, i, Call.Upload.NONE)));
		History history = run(scope(sample, null), Block.of(), calls);
		for (Visit honest : history.visits.subList(0, 2)) {
			assertThat(honest.reply.isSuccess() || (sample.answers && Set.of(302, 405).contains(honest.reply.status())))
				.as("An honest request passes:%s", history)
				.isTrue();
			assertThat(honest.arrivals.isEmpty()).as("It answers by itself:%s", history)
				.isEqualTo(sample.answers && sample.target == null);
		}
		Visit first = history.visits.get(0);
		for (String header : sample.identityHeaders) {
			assertThat(first.arrivals.get(0).header(header)).as("It sets %s:%s", header, history).isNotEmpty();
		}
		if (sample.withheld != null) {
			assertThat(first.request.toString()).as("The client sends what it withholds").contains(sample.withheld);
		}
		if (sample.hidden != null) {
			assertThat(Answer.START + Answer.INTERNAL).as("Servers send what it hides").contains(sample.hidden);
		}
	}

	@ParameterizedTest
	@MethodSource("samples")
	void aSampleKeepsTheRulesInsideACacheAndAFallback(Sample sample) {
		Block outer = Block.of(new Use(first("cache"), "outer-cache", 20, Use.Switch.ON),
				new Use(first("fallback"), "outer-fallback", 21, Use.Switch.ON));
		Call inOutage = new Call(Caller.BOB, 0, Call.Spelling.PLAIN, 0, Call.Mode.ABSENT, "", Call.Upload.SMALL,
				Call.Outage.FAILS);
		Call elsewhere = new Call(Caller.BOB, 1, Call.Spelling.PLAIN, 0, Call.Mode.ABSENT, "", Call.Upload.NONE,
				Call.Outage.NONE);
		Call misspelt = new Call(Caller.BOB, 0, Call.Spelling.UPPER_CASE, 1, Call.Mode.ABSENT, "", Call.Upload.NONE,
				Call.Outage.NONE);
		run(scope(sample, 22), outer, List.of(Call.by(Caller.ANN), Call.by(Caller.OTHER_ANN),
				call(Caller.BOB, 1, Call.Upload.NONE), inOutage, elsewhere, misspelt));
	}

	@ParameterizedTest
	@MethodSource("samples")
	void theGatewayTakesASampleForAGuardOnlyIfTheCatalogDoes(Sample sample) {
		History history = run(Block.of(Use.of(sample)), Block.of(Use.of(sample)), List.of());
		assertThat(history.loads.get(0).warns("'" + sample.type + "', whose check is then not made"))
			.as("Replacing it draws a warning:%s", history)
			.isEqualTo(sample.guard);
	}

	static List<Sample> samples() {
		return Catalog.samples((sample) -> true);
	}

	private static Sample first(String type) {
		return Catalog.samples(Scenarios.type(type)).get(0);
	}

	/** The sample comes first, and so do its tricks. */
	private static Block scope(Sample sample, Integer priority) {
		Use use = new Use(sample, null, priority, Use.Switch.ON);
		return sample.authenticates ? Block.of(use)
				: Block.of(use, new Use(Catalog.LOGIN, "login", null, Use.Switch.ON));
	}

	private static Call call(Caller caller, int trick, Call.Upload upload) {
		return new Call(caller, 0, Call.Spelling.PLAIN, trick, Call.Mode.ABSENT, "", upload, Call.Outage.NONE);
	}

	/**
	 * Runs the calls on one scope with one route, beside an open route, and checks the
	 * rules.
	 */
	private static History run(Block scope, Block route, List<Call> calls) {
		Tree tree = new Tree(1, List.of(Block.of(), Block.of(), scope, route));
		History history = Trial.run(
				new Scenario(tree, Answer.Sharing.LIFETIME, List.of(new Scenario.Round(null, false, false, calls))),
				servers);
		assertThat(history.loads.get(0).refusal()).isNull();
		Rule.checkAll(history);
		return history;
	}

}
