package dev.stoma.internal.policy.jose;

import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.util.Set;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSSigner;
import com.nimbusds.jose.JWSVerifier;
import com.nimbusds.jose.jca.JCAContext;
import com.nimbusds.jose.util.Base64URL;

/** Ed25519 by the JDK. Nimbus's own signer and verifier need Google Tink. */
record JdkEd25519(Key key) implements JWSSigner, JWSVerifier {

	@Override
	public Base64URL sign(JWSHeader header, byte[] input) throws JOSEException {
		try {
			Signature signer = Signature.getInstance("Ed25519");
			signer.initSign((PrivateKey) this.key);
			signer.update(input);
			return Base64URL.encode(signer.sign());
		}
		catch (GeneralSecurityException ex) {
			throw new JOSEException("Ed25519 failed", ex);
		}
	}

	@Override
	public boolean verify(JWSHeader header, byte[] input, Base64URL signature) throws JOSEException {
		try {
			byte[] bytes = signature.decode();
			Signature verifier = Signature.getInstance("Ed25519");
			verifier.initVerify((PublicKey) this.key);
			verifier.update(input);
			// Some JDKs overlook bytes after the signature.
			return bytes.length == 64 && verifier.verify(bytes);
		}
		catch (GeneralSecurityException ex) {
			throw new JOSEException("Ed25519 failed", ex);
		}
	}

	@Override
	public Set<JWSAlgorithm> supportedJWSAlgorithms() {
		return Set.of(JWSAlgorithm.EdDSA);
	}

	@Override
	public JCAContext getJCAContext() {
		return new JCAContext();
	}

}
