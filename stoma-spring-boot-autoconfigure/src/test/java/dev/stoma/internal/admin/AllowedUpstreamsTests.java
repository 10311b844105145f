package dev.stoma.internal.admin;

import java.util.List;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

class AllowedUpstreamsTests {

	@ParameterizedTest
	@CsvSource(textBlock = """
			http://orders.shop.test:8080/v1,        true
			HTTP://A.B.Shop.test:8080,              true
			https://billing.test,                   true
			https://billing.test:443/?a=b,          true
			http://any.test:9,                      true
			lb://orders,                            true
			http://shop.test:8080,                  false
			http://evilshop.test:8080,              false
			http://a.shop.test.evil.test:8080,      false
			http://a.shop.test,                     false
			https://a.shop.test:8080,               false
			http://a.shop.test:8080@evil.test,      false
			http://evil.test/.shop.test:8080,       false
			http://evil.test#.shop.test:8080,       false
			https://billing.test\\@evil.test,        false
			https://billing.test:4430,              false
			lb://orders2,                           false
			""")
	void anEntryCoversOnlyItsSchemeHostAndPort(String url, boolean allowed) {
		assertThat(AllowedUpstreams
			.of(List.of("http://*.shop.test:8080", "https://billing.test", "http://any.test:*", "lb://orders"), "",
					(ok, option, problem) -> ok)
			.allows(url)).isEqualTo(allowed);
	}

}
