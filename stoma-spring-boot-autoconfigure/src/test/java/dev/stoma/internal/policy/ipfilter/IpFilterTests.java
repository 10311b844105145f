package dev.stoma.internal.policy.ipfilter;

import java.util.List;

import dev.stoma.policy.traffic.IpFilter;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;

class IpFilterTests extends TrafficFixture {

	@Test
	void denyWinsOverAllow() {
		try (TestGateway kit = TestGateway
			.of(IpFilter.create().allow("10.0.0.0/8", "2001:db8::/32").deny("10.1.0.0/16"))) {
			for (String ip : List.of("10.0.0.1", "2001:db8::1", "::ffff:10.2.0.1")) {
				kit.client(ip).get().uri("/").exchange().expectStatus().isOk();
			}
			for (String ip : List.of("10.1.0.1", "::ffff:10.1.0.1", "11.0.0.1", "2001:db9::1")) {
				kit.client(ip).get().uri("/").exchange().expectStatus().isForbidden();
			}
		}
	}

	@Test
	void onlyATrustedProxyMayNameTheClient() {
		String policy = "{type: ip-filter, allow: 203.0.113.0/24}";
		start(yaml(policy));
		refused(get("/", "X-Forwarded-For: 203.0.113.5"), 403, "ip_denied");
		start(yaml(policy).trustedProxies("127.0.0.1"));
		passed(get("/", "X-Forwarded-For: 203.0.113.5"));
		refused(get("/", "X-Forwarded-For: 203.0.113.5, 198.51.100.1"), 403, "ip_denied");
	}

	@Test
	void anUnknownAddressIsRefused() {
		start(yaml("{type: ip-filter, deny: [192.0.2.1]}").trustedProxies("127.0.0.1"));
		passed(get("/"));
		refused(get("/", "X-Forwarded-For: unknown"), 403, "ip_denied");
	}

	@Test
	void everyBadEntryIsReported() {
		faults("{type: ip-filter, deny: [localhost, 10.0.0.0/33]}", "'localhost'", "'10.0.0.0/33'");
		faults("ip-filter", "Give allow, deny or both");
		faults("{type: ip-filter, allow: [], deny: [10.0.0.1]}", "would refuse everyone");
	}

}
