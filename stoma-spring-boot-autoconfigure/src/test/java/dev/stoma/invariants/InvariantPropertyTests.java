package dev.stoma.invariants;

import java.util.List;

import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.lifecycle.AddLifecycleHook;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import net.jqwik.api.lifecycle.PropagationMode;
import net.jqwik.api.statistics.Statistics;

import static dev.stoma.invariants.Scenarios.type;

/**
 * The rules that hold for every combination of policies. Each property makes cases that
 * press on one rule, and fails unless they reach the situations that it lists. Every case
 * is checked against all the rules.
 * <p>
 * For a longer search, run with {@code -Dinvariants.seed=... -Dinvariants.tries=...}.
 */
@PropertyDefaults(tries = 100, edgeCases = EdgeCasesMode.NONE)
@AddLifecycleHook(value = LongerSearch.class, propagateTo = PropagationMode.ALL_DESCENDANTS)
class InvariantPropertyTests {

	/** Low, since each new sample in the catalog changes what the seeds generate. */
	private static final int MIN_CASES = 2;

	private static Servers servers;

	@BeforeContainer
	static void startServers() {
		servers = new Servers();
	}

	@AfterContainer
	static void stopServers() {
		servers.close();
	}

	@Property(seed = "1")
	void aGuardIsNeverLostUnawares(@ForAll("guarded") Scenario scenario) {
		check(scenario, "guard passed", "guard must refuse", "conditional guard must refuse",
				"stacked guard must refuse", "guard replaced with a warning", "guard beside a second upstream",
				"guarded path in another spelling");
	}

	@Provide
	Arbitrary<Scenario> guarded() {
		return new Scenarios().always(type("jwt-auth"))
			.always(type("rbac"))
			.often((sample) -> sample.guard)
			.often(type("rbac"))
			.often(type("rbac", "jwt-auth"))
			.often(type("cache", "fallback", "traffic-shadow"))
			.tricks(35)
			.spellings(30)
			.moves(20)
			.build();
	}

	@Property(seed = "2", tries = 50)
	void whatAGuardJudgedIsWhatTheUpstreamGets(@ForAll("judged") Scenario scenario) {
		check(scenario, "judged value sent", "both sides absent", "second value or spelling",
				"value edited by a policy");
	}

	@Provide
	Arbitrary<Scenario> judged() {
		return new Scenarios().always(type("jwt-auth"))
			.always((sample) -> sample.judgement != null)
			.always((sample) -> !sample.guard && !sample.tricks.isEmpty())
			.often(type("retry", "fallback", "traffic-shadow"))
			.tricks(60)
			.build();
	}

	@Property(seed = "3")
	void aClientCannotSpeakForTheGateway(@ForAll("identified") Scenario scenario) {
		check(scenario, "header set by the route", "header of a dropped, disabled or skipped policy",
				"header of another route", "forged header, direct", "forged header, routed", "forged header, fallback",
				"forged header, shadow");
	}

	@Provide
	Arbitrary<Scenario> identified() {
		return new Scenarios().always((sample) -> sample.track != null)
			.always(type("fallback", "traffic-shadow"))
			.always((sample) -> !sample.identityHeaders.isEmpty())
			.often((sample) -> !sample.identityHeaders.isEmpty())
			.often((sample) -> !sample.identityHeaders.isEmpty())
			.often(type("jwt-auth", "request-transform"))
			.often(type(UserPolicies.BARE_ROUTER))
			.outages(55)
			.tracks(75)
			.spread(35)
			.build();
	}

	@Property(seed = "4")
	void whatARouteRemovesStaysRemoved(@ForAll("redacted") Scenario scenario) {
		check(scenario, "withheld, direct", "withheld, second attempt", "withheld, routed", "withheld, fallback",
				"withheld, shadow", "hidden, direct", "hidden, second attempt", "hidden, routed", "hidden, fallback",
				"hidden, cached", "hidden after a reload, though cached");
	}

	@Provide
	Arbitrary<Scenario> redacted() {
		return new Scenarios().always(type("cache"))
			.always(type("retry", "fallback", "traffic-shadow"))
			.always((sample) -> sample.withheld != null && !sample.guard)
			.often((sample) -> sample.hidden != null)
			.often((sample) -> sample.hidden != null)
			.often((sample) -> sample.withheld != null || type("retry").test(sample))
			.often((sample) -> sample.track != null)
			.uploads(20)
			.outages(45)
			.spread(15)
			.build();
	}

	@Property(seed = "5")
	void oneCallersAnswerNeverGoesToAnother(@ForAll("shared") Scenario scenario) {
		check(scenario, "answer reused for its caller", "answer shared", "fetch shared", "entry of another upstream",
				"personal answer of another caller", "entry of the same subject");
	}

	@Provide
	Arbitrary<Scenario> shared() {
		return new Scenarios().always(type("cache"))
			.always((sample) -> sample.track != null)
			.often(type("jwt-auth"))
			.often(type("jwt-auth"))
			.often((sample) -> sample.authenticates)
			.often((sample) -> sample.track != null)
			.often(type("cache", "mock"))
			.tricks(2)
			.uploads(2)
			.outages(10)
			.tracks(35)
			.spread(10)
			.build();
	}

	@Property(seed = "8", tries = 40)
	void aCircuitBelongsToTheUpstreamThatIsChosen(@ForAll("broken") Scenario scenario) {
		check(scenario, "circuit open", "circuit of another upstream");
	}

	@Provide
	Arbitrary<Scenario> broken() {
		return new Scenarios().always(type("circuit-breaker"))
			.always((sample) -> sample.track != null)
			.often((sample) -> sample.track != null)
			.often(type("retry", "fallback"))
			.tracks(75)
			.outages(40)
			.spread(10)
			.build();
	}

	@Property(seed = "6", tries = 80)
	void aBodyArrivesWholeOrTheRequestFails(@ForAll("bodies") Scenario scenario) {
		check(scenario, "upload, direct", "upload, second attempt", "upload, fallback", "upload, shadow",
				"large upload in an outage", "upload broken off", "answer cut off", "whole answer from a cache");
	}

	@Provide
	Arbitrary<Scenario> bodies() {
		return new Scenarios().always(type("retry", "fallback"))
			.often(type("retry", "fallback", "traffic-shadow"))
			.often(type("cache"))
			.often((sample) -> sample.shield || sample.editsBody || sample.hidden != null)
			.uploads(65)
			.outages(55)
			.moves(25)
			.build();
	}

	@Property(seed = "7")
	void configurationDoesWhatItSeemsToOrSaysSo(@ForAll("doubtful") Scenario scenario) {
		check(scenario, "reload applied", "reload refused", "option warned of", "option refused", "place refused",
				"stray name refused", "guard that never runs");
	}

	@Provide
	Arbitrary<Scenario> doubtful() {
		return new Scenarios().always((sample) -> sample.guard && !sample.shield)
			.often((sample) -> sample.doubtful)
			.often((sample) -> sample.answers)
			.often((sample) -> sample.answers)
			.often(type("cache", "circuit-breaker", "dynamic-routing"))
			.tricks(50)
			.moves(65)
			.build();
	}

	private static void check(Scenario scenario, String... needed) {
		List<String> situations = Rule.checkAll(Trial.run(scenario, servers));
		for (String situation : needed) {
			Statistics.label(situation).collect(situations.contains(situation));
			Statistics.label(situation)
				.coverage((coverage) -> coverage.check(true).count((cases) -> cases >= MIN_CASES));
		}
	}

}
