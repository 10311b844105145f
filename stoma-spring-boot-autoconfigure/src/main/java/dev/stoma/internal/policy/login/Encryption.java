package dev.stoma.internal.policy.login;

import java.text.ParseException;
import java.util.Map;

import com.nimbusds.jose.EncryptionMethod;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWEAlgorithm;
import com.nimbusds.jose.JWEHeader;
import com.nimbusds.jose.JWEObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.DirectDecrypter;
import com.nimbusds.jose.crypto.DirectEncrypter;
import dev.stoma.internal.policy.auth.Claims;
import dev.stoma.internal.support.body.Json;
import org.jspecify.annotations.Nullable;

/**
 * JSON objects as compact JWEs, with AES-256-GCM under a key of 32 bytes.
 */
final class Encryption {

	private static final JWEHeader HEADER = new JWEHeader(JWEAlgorithm.DIR, EncryptionMethod.A256GCM);

	private Encryption() {
	}

	static String encrypt(Map<String, ? extends @Nullable Object> json, byte[] key) {
		try {
			JWEObject jwe = new JWEObject(HEADER, new Payload(Json.bytes(json)));
			jwe.encrypt(new DirectEncrypter(key));
			return jwe.serialize();
		}
		catch (JOSEException ex) {
			throw new IllegalStateException("This JDK cannot encrypt with AES-256-GCM", ex);
		}
	}

	/** Null if the text is damaged, or was made with another key. */
	static @Nullable Map<String, Object> decrypt(String text, byte[] key) {
		try {
			JWEObject jwe = JWEObject.parse(text);
			// Any other header is the sender's, and could ask for decompression.
			if (!jwe.getHeader().toJSONObject().equals(HEADER.toJSONObject())) {
				return null;
			}
			jwe.decrypt(new DirectDecrypter(key));
			return Claims.parse(jwe.getPayload().toBytes());
		}
		catch (ParseException | JOSEException | RuntimeException ex) {
			return null;
		}
	}

}
