package dev.stoma.guards;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Requests that an open route would carry, and the upstream take for a guarded one's. */
class OtherSpellingsTests extends GuardsFixture {

	private static final String SITE = """
			trusted-proxies: [%s]
			routes:
			  site:
			    upstream: $MAIN
			    routes:
			      open: {path: /**}
			      admin: {path: /admin/**, policies: [{$JWT}]}
			      login: {path: /admin/login}
			      reports: {path: /Reports/**, policies: [{$JWT}]}
			      exports: {path: /files/*.csv, policies: [{$JWT}]}
			      delete: {path: /items/*, methods: [DELETE], policies: [{$JWT}]}
			      private: {path: /docs/**, policies: [{$JWT}]}
			      public: {path: /Docs/**}
			      debug: {path: /search, when: query('debug') == 'on', policies: [{$JWT}]}
			      own: {path: /orgs, when: query('org') == header('x-org')}
			      foreign: {path: /orgs, policies: [{$JWT}]}
			  elsewhere: {path: /billing/**, upstream: $OTHER, policies: [{$JWT}]}
			""";

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			/admin/users | 401
			/admin/users + as {} | 200
			/admin/Users + as {} | 200
			/Admin/users | 400
			/ADMIN | 400
			/%41dmin/users | 400
			/%2561dmin/users | 400
			/admin./users | 400
			/admin%20/users | 400
			/admin%3Bx/users | 400
			/admin%3F/users | 400
			/admin%00/users | 400
			/admin%252Fusers | 400
			/Admin%5Cusers | 400
			/adm%C4%B1n/users | 400
			/%EF%BD%81dmin/users | 400
			/reports/1 | 400
			/files/a.CSV | 400
			/files/a.csv. | 400
			/DOCS/a | 400
			/Docs/a | 200
			/Admin/Login | 200
			/Products/Shoes | 200
			/Administrator | 200
			/files/A.txt | 200
			/Billing/1 | 200
			/Items/1 | 200
			DELETE /Items/1 | 400
			POST /items/1 | 200
			POST /items/1 + X-HTTP-Method-Override: delete | 400
			POST /items/1 + X_HTTP_Method: DELETE | 400
			POST /items/1 + X-Method-Override: PUT, DELETE | 400
			POST /items/1?_method=DELETE | 400
			POST /items/1?_METHOD=DELETE | 400
			POST /items/1?%5Fmethod=DELETE | 400
			POST /Items/1 + X-HTTP-Method-Override: DELETE | 400
			POST /items/1 + X-HTTP-Method-Override: PUT | 200
			/ + X-Original-URL: /admin/users | 400
			/ + X-Rewrite-URL: http://a.test/Admin?x=1 | 400
			/ + X-Original-URL: /a/../admin | 400
			/ + X-Original-URL: /products | 200
			POST / + X-Original-URL: /items/1 + X-HTTP-Method-Override: DELETE | 400
			/ + X-Original-URL: /search?debug=on | 400
			/search?debug=on | 401
			/search?debug=off | 200
			/search?q=a&q=b | 200
			/search?debug=off&debug=on | 400
			/search?Debug=on | 400
			/Search?debug=on | 400
			/Search?debug=off | 200
			/Search?debug=off&debug=on | 400
			/orgs?org=A + X-Org: A | 200
			/orgs?org=A&org=B + X-Org: A | 400
			/orgs | 401
			""")
	void noSpellingGetsRoundAGuard(String request, int status) {
		start(SITE.formatted(""));
		assertOutcome(request, status);
	}

	@Test
	void aTrustedProxyMayNameTheOriginalUrl() {
		start(SITE.formatted("127.0.0.1"));
		assertOutcome("/ + X-Original-URL: /admin/users", 200);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			upstream: $MAIN, policies: [{$JWT}] | 200
			upstream: $MAIN, policies: [{$JWT}, {type: rbac, roles: [admin]}] | 400
			upstream: $MAIN, policies: [{$JWT, audience: [admin]}] | 400
			upstream: $MAIN, policies: [{$JWT}, {type: rate-limit, max: 9}] | 400
			upstream: $MAIN, policies: [{$JWT}, cache] | 200
			upstream: $MAIN, hosts: [gateway.test], policies: [{$JWT}, {type: rbac, roles: [admin]}] | 400
			upstream: $MAIN, hosts: [admin.test], policies: [{$JWT}, {type: rbac, roles: [admin]}] | 200
			upstream: $OTHER, policies: [{$JWT}, {type: rbac, roles: [admin]}] | 200
			upstream: $OTHER, policies: [{$JWT}, {type: rbac, roles: [admin]}, {type: fallback, upstream: $MAIN}] | 400
			""")
	void onlyAStricterRouteToTheSameServerCounts(String admin, int status) {
		start("routes:\n  all: {path: /**, upstream: $MAIN, policies: [{$JWT}]}\n  admin: {path: /admin/**, " + admin
				+ "}");
		assertOutcome("/Admin/users + as {}", status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
			when: path.startsWith('/admin') | /Admin/users | 401
			when: path.startsWith('/admin') | /Products | 200
			when: path.startsWith('/admin/') | /Admin/users | 401
			when: path == '/admin' | /admin. | 401
			when: path != '/health' | /health | 200
			when: path matches '/admin/.*' | /ADMIN/users | 401
			when: path.endsWith('.csv') | /a.CSV | 401
			when: path.contains('/secret') | /a/Secret | 401
			when: "{'/a', '/admin'}.contains(path)" | /Admin | 401
			when: param('area') == 'admin' | /Admin/users | 401
			when: method == 'DELETE' | POST /a + X-HTTP-Method-Override: DELETE | 401
			when: method == 'DELETE' | POST /a + X-HTTP-Method-Override: PUT | 200
			when: path.startsWith('/admin') | /a + X-Original-URL: /Admin?x | 401
			when: path.startsWith('/admin') | /a + X-Original-URL: /a/../admin | 401
			when: path.startsWith('/admin') | /a + X-Original-URL: /b | 200
			skip: path.startsWith('/public') | /public + X-Rewrite-URL: /admin | 401
			skip: path.endsWith('.css') | /a/Site.css | 200
			skip: path.endsWith('.css') | /admin%3F.css | 401
			skip: method == 'GET' | /a?_method=DELETE | 401
			skip: path.startsWith('/public') | /public/A | 200
			when: query('admin') == 'yes' | /a?admin=no&admin=yes | 401
			when: query('admin') == 'yes' | /a?admin=no | 200
			skip: header('x-mode') == 'demo' | /a + X-Mode: demo + X_Mode: live | 401
			when: query('a') != header('b') | /a | 401
			skip: query('a') == header('b') | /a | 401
			""")
	void aGuardRunsIfItsConditionCanBeReadInTwoWays(String condition, String request, int status) {
		String yaml = "routes: {all: {path: '/{area}/**', upstream: $MAIN, policies: [{$JWT, " + condition + "}]}}";
		start(yaml);
		assertOutcome(request, status);
		// With instruments, the chain is built of other links.
		start("debug-headers: {enabled: true, condition: 'false'}\n" + yaml);
		assertOutcome(request, status);
	}

}
