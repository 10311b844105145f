package compatibility;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import dev.stoma.Gateway;
import dev.stoma.test.TestGateway;

import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.NestedExceptionUtils;

/** Loads each YAML block of some pages. The arguments are a Redis port and the pages. */
public final class ExamplesCheck {

	private static final Pattern BLOCK = Pattern
		.compile("(?ms)^( *<!-- example: \\w+ -->\\s*?)?^ *```ya?ml\\R(.*?)^ *```");

	private static final Pattern VARIABLE = Pattern.compile("\\$\\{([A-Z][A-Z0-9_]*)}");

	private static final Pattern HOST = Pattern.compile("(?<=https?://)\\w[\\w.-]*(:\\d+)?");

	/** Stand in for the examples' hosts, which health checks and key fetches call. */
	private static final Map<String, ServerSocket> HOSTS = new HashMap<>();

	public static void main(String[] args) throws IOException {
		// With these, the AWS SDK looks nowhere for a region or credentials.
		System.getProperties()
			.putAll(Map.of("aws.disableEc2Metadata", "true", "aws.region", "eu-west-1", "aws.accessKeyId", "stub",
					"aws.secretAccessKey", "stub", "aws.endpointUrl", "http://" + standIn("aws")));
		int loaded = 0;
		for (String name : List.of(args).subList(1, args.length)) {
			Path page = Path.of(name);
			String text = Files.readString(page);
			for (MatchResult block : BLOCK.matcher(text).results().toList()) {
				try {
					load(block.group(2), block.group(1) != null, args[0]);
					loaded++;
				}
				catch (Exception | LinkageError ex) {
					System.out.printf("BROKEN %s:%d: %s%n", page.getFileName(),
							text.substring(0, block.start(2)).lines().count(),
							NestedExceptionUtils.getMostSpecificCause(ex).toString().replaceAll("\\s+", " "));
				}
			}
		}
		System.out.println(loaded + " examples loaded");
		System.exit((loaded > 0) ? 0 : 1);
	}

	private static void load(String example, boolean needsApplication, String redisPort) throws Exception {
		String yaml = HOST.matcher(example).replaceAll((host) -> standIn(host.group()));
		Map<String, Object> variables = new HashMap<>();
		for (MatchResult variable : VARIABLE.matcher(yaml).results().toList()) {
			variables.put(variable.group(1), valueOf(variable.group(1), yaml));
		}
		if (needsApplication) {
			Path file = Files.writeString(Path.of("example.yml"), yaml);
			try (ConfigurableApplicationContext context = GatewayApplication.builder()
				.profiles("cookbook")
				.properties(variables)
				.run("--spring.config.location=file:" + file, "--spring.data.redis.host=127.0.0.1",
						"--spring.data.redis.port=" + redisPort)) {
				context.getBean(Gateway.class);
			}
		}
		else {
			TestGateway.Builder builder = TestGateway.builder().yaml(yaml);
			variables.forEach(builder::property);
			builder.build().close();
		}
	}

	private static String standIn(String host) {
		return "127.0.0.1:" + HOSTS.computeIfAbsent(host, (name) -> {
			try {
				return new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}).getLocalPort();
	}

	/** A value of the kind that the variable's name suggests. */
	private static String valueOf(String name, String yaml) throws Exception {
		if (name.matches(".*(PUBLIC|PRIVATE)_KEY")) {
			String kind = yaml.matches("(?is).*(ed25519|eddsa).*") ? "Ed25519" : yaml.contains("ES256") ? "EC" : "RSA";
			KeyPair pair = KeyPairGenerator.getInstance(kind).generateKeyPair();
			boolean isPublic = name.contains("PUBLIC");
			return "-----BEGIN %s KEY-----\n%s\n-----END %1$s KEY-----\n".formatted(isPublic ? "PUBLIC" : "PRIVATE",
					Base64.getMimeEncoder()
						.encodeToString((isPublic ? pair.getPublic() : pair.getPrivate()).getEncoded()));
		}
		if (name.matches(".*(URL|UPSTREAM|ISSUER)")) {
			return "http://" + standIn(name);
		}
		if (name.contains("PASSWORD")) {
			return (yaml.contains("{bcrypt}${" + name) ? "" : "{bcrypt}") + "$2a$04$" + "a".repeat(53);
		}
		return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(name.getBytes()));
	}

}
