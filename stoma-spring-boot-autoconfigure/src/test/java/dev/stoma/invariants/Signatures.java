package dev.stoma.invariants;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Base64;

import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Signs one fixed header by RFC 9421, so that no trick or edit breaks the signature. */
final class Signatures {

	private Signatures() {
	}

	/** Adds the signed header and {@code Signature-Input}, and gives the signature. */
	static String sign(Request request) {
		String input = "(\"x-signed\");created=%d;keyid=\"%s\"".formatted(request.now.getEpochSecond(),
				request.caller.id());
		request.header("x-signed", "yes").header("signature-input", "sig=" + input);
		String base = "\"x-signed\": yes\n\"@signature-params\": " + input;
		try {
			Mac mac = Mac.getInstance("HmacSHA256");
			mac.init(new SecretKeySpec(Caller.SECRET.getBytes(StandardCharsets.UTF_8), "HmacSHA256"));
			return "sig=:" + Base64.getEncoder().encodeToString(mac.doFinal(base.getBytes(StandardCharsets.UTF_8)))
					+ ":";
		}
		catch (GeneralSecurityException ex) {
			throw new IllegalStateException(ex);
		}
	}

}
