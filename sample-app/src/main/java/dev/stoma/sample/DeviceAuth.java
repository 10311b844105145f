package dev.stoma.sample;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Map;

import dev.stoma.GatewayException;
import dev.stoma.Identity;
import dev.stoma.Policy;
import dev.stoma.PolicyContext;
import dev.stoma.Secret;
import dev.stoma.spi.Authenticator;
import dev.stoma.spi.IdentityForwarding;
import reactor.core.publisher.Mono;

/**
 * An authenticator of the application's own. A device sends {@code x-device: id:secret}.
 *
 * @param secrets each device's secret, by its id
 */
record DeviceAuth(@Secret Map<String, String> secrets) {

	Policy assemble(PolicyContext context) {
		context.check(this.secrets != null, "secrets", "List each device with its secret");
		IdentityForwarding forwarding = IdentityForwarding.of(context);
		String header = forwarding.credentialHeader("", "x-device", false);
		forwarding.identityHeader("", "x-device-id", Identity::name);
		return (Authenticator) (exchange) -> Mono.justOrEmpty(exchange.request().header(header))
			.map((credential) -> forwarding.admit(identify(credential)));
	}

	private Identity identify(String credential) {
		String[] parts = credential.split(":", 2);
		String secret = this.secrets.get(parts[0]);
		if (secret == null || parts.length < 2 || !MessageDigest.isEqual(secret.getBytes(StandardCharsets.UTF_8),
				parts[1].getBytes(StandardCharsets.UTF_8))) {
			throw new GatewayException(401, "unauthorized", "The device is not known");
		}
		return Identity.of(parts[0]);
	}

}
