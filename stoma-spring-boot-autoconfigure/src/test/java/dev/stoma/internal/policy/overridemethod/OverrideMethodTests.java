package dev.stoma.internal.policy.overridemethod;

import java.util.List;

import dev.stoma.Route;
import dev.stoma.policy.transform.OverrideMethod;
import dev.stoma.policy.transform.RequestTransform;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.OnTheWire;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

class OverrideMethodTests extends OnTheWire {

	private static final String HEADER = "X-HTTP-Method-Override: ";

	private String sentAs(String method, String header) {
		this.gateway.request(method, "/x", "data", header);
		assertThat(this.upstream.last().names()).noneMatch((name) -> name.endsWith("override"));
		return this.upstream.last().method() + " " + this.upstream.last().text();
	}

	@Test
	void onlyAPostIsOverriddenAndTheHeaderNeverGoesOn() {
		start(OverrideMethod.create(), RequestTransform.create().setHeader("x-was", "#{attr('method.original')}"));
		assertThat(sentAs("POST", HEADER + "patch")).isEqualTo("PATCH data");
		assertThat(this.upstream.last().header("x-was")).isEqualTo("POST");
		assertThat(sentAs("POST", HEADER + "GET")).isEqualTo("GET ");
		assertThat(this.upstream.last().names()).doesNotContain("content-length", "transfer-encoding");
		assertThat(sentAs("PUT", HEADER + "DELETE")).isEqualTo("PUT data");
		assertThat(sentAs("POST", HEADER)).isEqualTo("POST data");
		assertThat(sentAs("POST", "X_HTTP_Method_Override: DELETE")).isEqualTo("POST data");
	}

	@Test
	void refusesOtherMethodsAndRepeats() {
		start(OverrideMethod.create());
		assertRefused(post("", HEADER + "TRACE"), 400, "invalid_method_override", "GET, PUT, PATCH, DELETE");
		assertRefused(post("", HEADER + "PUT", HEADER + "PUT"), 400, "invalid_method_override", "repeated");
	}

	@Test
	void aPostStandingForHeadGetsAWellFramedAnswer() {
		start(OverrideMethod.create().allowedMethods("head"));
		this.upstream.answers(200, null, "Content-Length: 5");
		assertThat(post("", HEADER + "HEAD").complete).isTrue();
		assertThat(this.upstream.last().method()).isEqualTo("HEAD");
	}

	@Test
	void cannotSkipAnotherRoutesPolicies() {
		start(TestGateway.builder()
			.policies(OverrideMethod.create())
			.routes(Route.path("/a/**").methods("POST", "PUT", "DELETE"), Route.path("/a/b/c").methods("DELETE")));
		assertThat(this.gateway.request("POST", "/a/b/c", "", HEADER + "PUT").status()).isEqualTo(200);
		for (String path : List.of("/a/b/c", "/a/b%2Fc")) {
			assertRefused(this.gateway.request("POST", path, "", HEADER + "DELETE"), 400, "invalid_method_override");
		}
		assertRefused(this.gateway.request("POST", "/a/z", "", HEADER + "PATCH"), 400, "invalid_method_override");
	}

}
