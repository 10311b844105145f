package dev.stoma.internal.config;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import dev.stoma.internal.fault.ConfigurationException;
import dev.stoma.internal.support.Digests;
import dev.stoma.test.TestGateway;
import dev.stoma.testing.DocsExample;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class DocsExamplesTests {

	private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Z][A-Z0-9_]*)}");

	private static final Pattern HOST = Pattern.compile("(?<=https?://)\\w[\\w.-]*(:\\d+)?");

	/** Stand in for the examples' hosts, which health checks and key fetches call. */
	private static final Map<String, ServerSocket> HOSTS = new HashMap<>();

	private static final Map<String, KeyPair> KEYS = new HashMap<>();

	/** With these, the AWS SDK looks nowhere for a region or credentials. */
	private static final Map<String, String> AWS = Map.of("aws.disableEc2Metadata", "true", "aws.region", "eu-west-1",
			"aws.accessKeyId", "test", "aws.secretAccessKey", "test");

	@BeforeAll
	static void confineAws() {
		AWS.forEach(System::setProperty);
	}

	@AfterAll
	static void cleanUp() throws IOException {
		AWS.keySet().forEach(System::clearProperty);
		for (ServerSocket host : HOSTS.values()) {
			host.close();
		}
	}

	@ParameterizedTest
	@MethodSource("dev.stoma.testing.DocsExample#all")
	void loads(DocsExample example) throws Exception {
		if (example.test() != null) {
			try (Stream<Path> files = Files.walk(DocsExample.PROJECT)) {
				assertThat(files.anyMatch((file) -> file.endsWith(example.test() + ".java")))
					.as("%s names the test %s", example, example.test())
					.isTrue();
			}
			return;
		}
		TestGateway.Builder builder = TestGateway.builder()
			.yaml(example.yaml().lines().map(DocsExamplesTests::onLoopback).collect(Collectors.joining("\n")));
		for (String name : VARIABLE.matcher(example.yaml()).results().map((match) -> match.group(1)).toList()) {
			builder.property(name, valueOf(name, example.yaml()));
		}
		try (TestGateway gateway = builder.build()) {
			assertThat(gateway.gateway().routes()).as(example.place()).isNotEmpty();
		}
		catch (ConfigurationException ex) {
			throw new AssertionError(example + ": " + ex.getMessage());
		}
	}

	@Test
	void faultReportIsAsShown() throws IOException {
		String page = DocsExample.page("configuration.md");
		assertThatThrownBy(() -> TestGateway.builder().yaml("""
				stoma:
				  routes:
				    users:
				      path: /users/**
				      policies:
				        - type: rate-limit
				          max: 0
				          windw: 1s
				""").build()).satisfies((report) -> assertThat(page)
			.containsIgnoringNewLines(report.getMessage().replace("test.yml", "gateway.yml")));
	}

	private static String onLoopback(String line) {
		return HOST.matcher(line).replaceAll((host) -> "127.0.0.1:" + port(host.group()));
	}

	private static int port(String host) {
		return HOSTS.computeIfAbsent(host, (name) -> {
			try {
				return new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}).getLocalPort();
	}

	/** A value of the kind that the variable's name suggests. */
	private static String valueOf(String name, String yaml) throws Exception {
		if (name.contains("PUBLIC") || name.contains("PRIVATE") || name.endsWith("PEM")) {
			String kind = yaml.matches("(?is).*(ed25519|eddsa).*") ? "Ed25519"
					: yaml.matches("(?s).*(ES256|ecdsa-p256).*") ? "EC" : "RSA";
			if (!KEYS.containsKey(kind)) {
				KeyPairGenerator generator = KeyPairGenerator.getInstance(kind);
				generator.initialize(Map.of("Ed25519", 255, "EC", 256, "RSA", 2048).get(kind));
				KEYS.put(kind, generator.generateKeyPair());
			}
			return name.contains("PUBLIC") ? pem("PUBLIC", KEYS.get(kind).getPublic().getEncoded())
					: pem("PRIVATE", KEYS.get(kind).getPrivate().getEncoded());
		}
		if (name.matches(".*(URL|URI|UPSTREAM|ISSUER)")) {
			return "http://127.0.0.1:" + port(name);
		}
		if (name.contains("PASSWORD") || name.contains("BCRYPT")) {
			return (yaml.contains("{bcrypt}${" + name) ? "" : "{bcrypt}") + "$2a$04$" + "a".repeat(53);
		}
		return Digests.sha256Hex(name);
	}

	private static String pem(String label, byte[] key) {
		return "-----BEGIN %s KEY-----\n%s\n-----END %1$s KEY-----\n".formatted(label,
				Base64.getMimeEncoder().encodeToString(key));
	}

}
