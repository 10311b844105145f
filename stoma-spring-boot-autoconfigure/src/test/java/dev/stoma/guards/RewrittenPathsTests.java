package dev.stoma.guards;

import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** Open routes that rewrite, or outrank, their way to a guarded route's paths. */
class RewrittenPathsTests extends GuardsFixture {

	private static final String ADMIN = "admin: {path: /admin/**, upstream: $MAIN, policies: [{$JWT}]}";

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`',
			textBlock = """
					/v1  | path: /**, upstream: {url: $MAIN, strip-prefix: /v1}
					/v1  | path: /**, upstream: {url: $MAIN, rewrite-path: {regex: '^/v1/(.*)', replacement: /$1}}
					/pub | path: /pub/**, upstream: $OTHER, policies: [{type: dynamic-routing, rules: [{condition: 'true', target: $MAIN, rewrite-path: {regex: ^/pub, replacement: ''}}]}]
					/pub | path: /pub/**, upstream: $OTHER, policies: [{type: fallback, upstream: {url: $MAIN, strip-prefix: /pub}}]
					""")
	void aRewriteCannotReachAGuardedPath(String prefix, String open) {
		this.other.answers(503, "down");
		start("routes: {" + ADMIN + ", open: {" + open + "}}");
		assertOutcome(prefix + "/shop/admin", 200);
		assertOutcome(prefix + "/admin/x", 400);
		assertOutcome(prefix + "/Admin", 400);
	}

	@Test
	void theGuardedPathIsTheOneThatTheUpstreamSees() {
		start("routes: {admin: {path: /api/admin/**, upstream: {url: $MAIN, strip-prefix: /api}, policies: [{$JWT}]}, status: {path: /api/admin/status, upstream: {url: $MAIN, strip-prefix: /api}}, open: {path: /**, upstream: {url: $MAIN, strip-prefix: /v1}}}");
		assertOutcome("/v1/admin/x", 400);
		assertOutcome("/v1/admin/status", 200);
	}

	@Test
	void aRewriteIntoTheGuardedPathsAndAnotherGuardAreMeant() {
		start("routes: {" + ADMIN
				+ ", help: {path: /help/**, upstream: {url: $MAIN/admin/help, strip-prefix: /help}}, partner: {path: /partner/**, upstream: {url: $MAIN, strip-prefix: /partner}, policies: [{type: api-key-auth, keys: [{name: a, key: k}]}]}}");
		assertOutcome("/help/admin", 200);
		assertOutcome("/partner/admin/x + x-api-key: k", 200);
	}

	@Test
	void anOpenRouteThatOutranksAGuardedOneIsDoubtful() {
		String byHost = "open: {path: /**, hosts: www.test, upstream: $MAIN}";
		String byLiteral = "open: {path: /acme/**, upstream: $MAIN}";
		String tenants = ADMIN.replace("/admin/**", "'/{tenant}/admin/**'");
		for (String routes : List.of(ADMIN + ", " + byHost, tenants + ", " + byLiteral)) {
			start("routes: {" + routes + "}");
			assertThat(this.warnings).singleElement().asString().contains("route 'open'", "'order: -1'");
			start("routes: {" + routes.replace("admin: {", "admin: {order: -1, ") + "}");
			assertThat(this.warnings).isEmpty();
		}
	}

}
