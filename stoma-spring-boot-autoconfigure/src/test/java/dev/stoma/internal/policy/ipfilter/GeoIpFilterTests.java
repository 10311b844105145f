package dev.stoma.internal.policy.ipfilter;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import dev.stoma.Policy;
import dev.stoma.policy.traffic.GeoIpFilter;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.Bytes;
import dev.stoma.testing.TrafficFixture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class GeoIpFilterTests extends TrafficFixture {

	@TempDir
	Path folder;

	@Test
	void aTrustedProxyNamesTheCountry() {
		start(yaml("{type: geo-ip-filter, allow: [de, 'NO', fr], deny: [FR]}",
				"{type: request-transform, set-headers: {x-country: \"#{attr('geo.country')}\"}}")
			.trustedProxies("127.0.0.1"));
		passed(get("/", "CF-IPCountry: no"));
		assertThat(this.upstream.last().header("x-country")).isEqualTo("NO");
		for (String country : List.of("FR", "US", "XX", "")) {
			refused(get("/", "CF-IPCountry: " + country), 403, "geo_denied");
		}
	}

	@Test
	void aClientCannotBlurItsCountry() {
		start(java(GeoIpFilter.create().deny("FR").countryHeader("x-geo")).trustedProxies("127.0.0.1"));
		passed(get("/"));
		passed(get("/", "x-geo: XX"));
		refused(get("/", "x-geo: DE", "x-geo: FR"), 403, "geo_denied");
		refused(get("/", "x-geo: DE, FR"), 403, "geo_denied");
		refused(get("/", "x-geo: FR", "Connection: x-geo"), 403, "geo_denied");
	}

	@Test
	void aStrangersHeaderIsNeitherBelievedNorForwarded() {
		start(java(GeoIpFilter.create().allow("DE")).trustedProxies("10.0.0.1"));
		refused(get("/", "cf-ipcountry: DE"), 403, "geo_denied");
		start(java(GeoIpFilter.create().allow("DE").allowUnknown(true)).trustedProxies("10.0.0.1"));
		passed(get("/", "cf-ipcountry: DE"));
		assertThat(this.upstream.last().header("cf-ipcountry")).isNull();
	}

	@Test
	void aDatabaseReplacesTheHeader() throws IOException {
		try (TestGateway kit = TestGateway.of(GeoIpFilter.create().allow("DE").database(database("country")))) {
			kit.client("10.0.0.1").get().uri("/").exchange().expectStatus().isOk();
			assertThat(kit.upstream().last().exchange().attribute("geo.country")).isEqualTo("DE");
			for (String ip : List.of("100.0.0.1", "200.0.0.1", "2001:db8::1")) {
				kit.client(ip).get().uri("/").header("cf-ipcountry", "DE").exchange().expectStatus().isForbidden();
			}
		}
	}

	@Test
	void mistakesFailStartUp() throws IOException {
		faults("{type: geo-ip-filter, deny: [UK, Germany, XX]}", "GB", "'Germany'", "allow-unknown",
				"stoma.trusted-proxies");
		faults("{type: geo-ip-filter, deny: [FR], database: '" + database("network") + "'}", "names no countries");
		faults("{type: geo-ip-filter, deny: [FR], database: missing.mmdb}", "'missing.mmdb' cannot be read");
		Path archive = Files.writeString(this.folder.resolve("db.tar.gz"), "not a database");
		faults("{type: geo-ip-filter, deny: [FR], database: '" + archive + "'}", "unpacked MaxMind");
	}

	@Test
	void theMissingLibraryIsNamed() throws Exception {
		try (WithoutMaxMind loader = new WithoutMaxMind()) {
			Class<?> type = loader.loadClass(GeoIpFilter.class.getName());
			Object filter = type.getMethod("database", String.class)
				.invoke(type.getMethod("create").invoke(null), "any.mmdb");
			assertThatThrownBy(() -> TestGateway.of((Policy) filter)).hasMessageContaining("com.maxmind.db:maxmind-db");
		}
	}

	/**
	 * An IPv4 database in which 0.0.0.0/2 is DE, 64.0.0.0/2 is FR and the rest unknown.
	 */
	private String database(String field) throws IOException {
		String germany = map(text(field), map(text("iso_code"), text("DE")));
		String france = map(text(field), map(text("iso_code"), text("FR")));
		int nodes = 2;
		int data = nodes + 16;
		String tree = IntStream.of(1, nodes, data, data + germany.length())
			.mapToObj((link) -> "\0\0" + (char) link)
			.collect(Collectors.joining());
		String metadata = map(text("binary_format_major_version"), uint16(2), text("binary_format_minor_version"),
				uint16(0), text("build_epoch"), "\1\2\1", text("database_type"), text("Test"), text("languages"),
				"\0\4", text("description"), map(), text("ip_version"), uint16(4), text("node_count"),
				"\301" + (char) nodes, text("record_size"), uint16(24));
		String file = tree + "\0".repeat(16) + germany + france + "\253\315\357MaxMind.com" + metadata;
		return Files.write(this.folder.resolve(field + ".mmdb"), Bytes.of(file)).toString();
	}

	private static String map(String... keysAndValues) {
		return (char) (0xe0 | keysAndValues.length / 2) + String.join("", keysAndValues);
	}

	private static String text(String text) {
		return (char) (0x40 | text.length()) + text;
	}

	private static String uint16(int small) {
		return "\241" + (char) small;
	}

	/** Loads the traffic policies afresh, where the library cannot be found. */
	private static final class WithoutMaxMind extends java.net.URLClassLoader {

		WithoutMaxMind() {
			super(new java.net.URL[] { GeoIpFilter.class.getProtectionDomain().getCodeSource().getLocation() },
					GeoIpFilter.class.getClassLoader());
		}

		@Override
		protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
			if (name.startsWith("com.maxmind.")) {
				throw new ClassNotFoundException(name);
			}
			if (!name.startsWith(GeoIpFilter.class.getPackageName())) {
				return super.loadClass(name, resolve);
			}
			Class<?> loaded = findLoadedClass(name);
			return (loaded != null) ? loaded : findClass(name);
		}

	}

}
