package dev.stoma.internal.policy.authorize;

import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.jayway.jsonpath.JsonPath;
import dev.stoma.GatewayExchange;
import dev.stoma.GatewayResponse;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.Priority;
import dev.stoma.Route;
import dev.stoma.policy.auth.Authorize;
import dev.stoma.rules.DecisionEvent;
import dev.stoma.rules.Outcome;
import dev.stoma.rules.Rule;
import dev.stoma.rules.RuleEntry;
import dev.stoma.rules.RuleRegistry;
import dev.stoma.rules.Rules;
import dev.stoma.rules.Schedule;
import dev.stoma.rules.Severity;
import dev.stoma.rules.Strategy;
import dev.stoma.test.TestGateway;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import reactor.core.publisher.Mono;

import org.springframework.test.web.reactive.server.WebTestClient;

import static dev.stoma.policy.auth.Authorize.allow;
import static dev.stoma.policy.auth.Authorize.forbid;
import static dev.stoma.policy.auth.Authorize.require;
import static dev.stoma.policy.auth.Authorize.rule;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class AuthorizeTests {

	/** Signs in whoever the query names, with a role of the same name. */
	private static final Policy SIGN_IN = Policy.onRequest((exchange) -> {
		String user = exchange.request().query("user");
		if (user != null) {
			exchange.identity(Identity.of(user).roles(List.of(user)));
		}
	}).priority(Priority.AUTHENTICATION);

	private final Logger logger = (Logger) LoggerFactory.getLogger(Authorize.class);

	private final ListAppender<ILoggingEvent> log = new ListAppender<>();

	private TestGateway gateway;

	@BeforeEach
	void listen() {
		this.log.start();
		this.logger.addAppender(this.log);
		this.logger.setLevel(Level.INFO);
	}

	@AfterEach
	void close() {
		this.logger.detachAppender(this.log);
		this.logger.setLevel(null);
		if (this.gateway != null) {
			this.gateway.close();
		}
	}

	private void guard(Authorize policy) {
		this.gateway = TestGateway.of(SIGN_IN, policy);
	}

	private WebTestClient.ResponseSpec get(String uri) {
		return this.gateway.client().get().uri(uri).exchange();
	}

	private String refusal(String uri) {
		return get(uri).expectStatus().isForbidden().expectBody(String.class).returnResult().getResponseBody();
	}

	private List<String> codes(String uri) {
		return JsonPath.read(refusal(uri), "$.details[*].code");
	}

	@Test
	void deniesByDefaultAndForbidWins() {
		guard(Authorize.of(allow("hasRole('editor')"), allow("path == '/open'"),
				forbid("query('force') != null").code("no_force").message("Forcing is off")));
		get("/x?user=editor").expectStatus().isOk();
		get("/open").expectStatus().isOk();
		assertThat(codes("/x?user=reader")).containsExactly("not_allowed");
		get("/x?user=editor&force=1").expectStatus().isForbidden().expectBody().json("""
				{"error":"forbidden","details":[{"code":"no_force","message":"Forcing is off","field":null}]}""");
		assertThat(this.gateway.upstream().requests()).hasSize(2);
	}

	@Test
	void withoutAnAllowTheOtherClausesDecide() {
		guard(Authorize.of(require("principal != null").name("signed-in"), forbid("path == '/closed'")));
		get("/x?user=ann").expectStatus().isOk();
		assertThat(codes("/closed")).containsExactly("signed-in");
	}

	@Test
	void exhaustiveListsEveryDenialButNoExpression() {
		guard(Authorize
			.of(allow("hasRole('hidden')"), forbid("path != '/hidden'"), require("path == '/hidden'"),
					require("path.substring(99) == 'hidden'"))
			.strategy(Strategy.EXHAUSTIVE));
		assertThat(codes("/x")).containsExactly("forbidden", "required", "rule_error", "not_allowed");
		assertThat(refusal("/x")).doesNotContain("hidden");
	}

	@Test
	void aForbidThatThrowsDeniesAtAnySeverity() {
		guard(Authorize.of(allow("true"), forbid("path").severity(Severity.WARNING)));
		assertThat(codes("/x")).containsExactly("rule_error");
	}

	@Test
	void warningsAreLoggedOnOneLineAndPass() {
		guard(Authorize.of(forbid("true").code("old").message("Two\nlines").severity(Severity.WARNING)));
		get("/x").expectStatus().isOk();
		assertThat(this.log.list).singleElement()
			.satisfies((line) -> assertThat(line.getFormattedMessage()).contains("WARNING old").doesNotContain("\n"));
	}

	@Test
	void anAllowThatOnlyWarnsOpensNothing() {
		guard(Authorize.of(allow("hasRole('editor')"), allow("false").severity(Severity.WARNING)));
		assertThat(codes("/x")).containsExactly("not_allowed");
	}

	@Test
	void auditLogsAndCountsButPasses() {
		List<DecisionEvent> events = new CopyOnWriteArrayList<>();
		this.gateway = TestGateway.builder()
			.bean("registry", RuleRegistry.of(List.of(), events::add))
			.policies(Authorize.of(forbid("true").code("soon")).mode(Authorize.Mode.AUDIT))
			.build();
		get("/x").expectStatus().isOk();
		assertThat(this.log.list.get(0).getFormattedMessage()).contains("would deny", "soon");
		assertThat(events).singleElement().satisfies((event) -> {
			assertThat(event.id()).isEqualTo("authorize@test");
			assertThat(event.decision().outcome()).isEqualTo(Outcome.FAILED);
		});
	}

	@Test
	void aClauseIsInForceOnlyDuringItsSchedule() {
		Schedule day = Schedule.in(ZoneOffset.UTC).between(LocalTime.of(9, 0), LocalTime.of(17, 0));
		guard(Authorize.of(allow("hasRole('clerk')").during(day), allow("hasRole('cleaner')"),
				forbid("hasRole('cleaner')").during(day)));
		this.gateway.clock().set(Instant.parse("2026-03-02T16:59:00Z"));
		get("/x?user=clerk").expectStatus().isOk();
		assertThat(codes("/x?user=cleaner")).containsExactly("forbidden");
		this.gateway.clock().advance(Duration.ofMinutes(1));
		assertThat(codes("/x?user=clerk")).containsExactly("not_allowed");
		get("/x?user=cleaner").expectStatus().isOk();
	}

	@Test
	void registeredRulesKeepTheirWordingAndYieldToTheTenant() {
		Rule<GatewayExchange> plan = Rules.<GatewayExchange>never().code("no_plan").field("plan");
		Rule<GatewayExchange> remote = Rule.async("Remote",
				(exchange, context) -> Mono.just(context.user(Identity.class).name().equals("acme")));
		this.gateway = TestGateway.builder()
			.bean("plan", plan)
			.bean("acmePlan", RuleEntry.of("plan", GatewayExchange.class, remote).forTenant("acme"))
			.policies(SIGN_IN, Authorize.of(rule("plan")).tenant("#{principal}"))
			.build();
		get("/x?user=acme").expectStatus().isOk();
		get("/x?user=other").expectBody().json("{\"details\":[{\"code\":\"no_plan\",\"field\":\"plan\"}]}");
		assertThat(codes("/x")).containsExactly("no_plan");
	}

	@Test
	void aCachedRuleKnowsTheCallerAgain() {
		AtomicInteger calls = new AtomicInteger();
		Rule<GatewayExchange> first = Rule.of("First", (exchange) -> calls.incrementAndGet() == 1);
		guard(Authorize.of(allow(first.cached((exchange) -> "", Duration.ofMinutes(1), 10))));
		get("/x?user=ann").expectStatus().isOk();
		get("/x?user=ann").expectStatus().isOk();
		get("/x?user=bo").expectStatus().isForbidden();
	}

	@Test
	void aRuleThatNeverAnswersDenies() {
		guard(Authorize.of(forbid(Rule.async("Silent", (exchange) -> Mono.never()))).timeout(Duration.ofMillis(20)));
		assertThat(codes("/x")).containsExactly("rule_error");
	}

	@Test
	void aFailedRequireInAPolicyOrHandlerIsForbidden() {
		Rule<String> brief = Rules.between("length", String::length, 0, 2);
		this.gateway = TestGateway.builder()
			.routes(Route.path("/policy").policy(Policy.onRequest((exchange) -> brief.require("long"))),
					Route.path("/handler").handle((exchange) -> brief.requireAsync("long").map(GatewayResponse::text)))
			.build();
		assertThat(codes("/policy")).containsExactly("out_of_range");
		assertThat(codes("/handler")).containsExactly("out_of_range");
	}

	@Test
	void faultsStopTheStart() {
		assertThatRuntimeException().isThrownBy(() -> guard(Authorize.of())).withMessageContaining("at least one");
		assertThatRuntimeException()
			.isThrownBy(() -> guard(Authorize.of(rule("nowhere"), allow("true").name(" ")).timeout(Duration.ZERO)))
			.withMessageContainingAll("No rule 'nowhere'", "rules[1].name", "timeout");
	}

}
