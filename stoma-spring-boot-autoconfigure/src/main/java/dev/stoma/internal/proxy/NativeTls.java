package dev.stoma.internal.proxy;

import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.cert.Certificate;
import java.util.Arrays;
import java.util.Collections;
import java.util.Locale;
import java.util.Set;

import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedTrustManager;

import io.netty.handler.ssl.ApplicationProtocolConfig;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ssl.SslBundle;

/**
 * Client TLS by netty-tcnative, for the settings that it can follow as the JDK would.
 * Certificates are still judged by the JDK's trust manager.
 */
final class NativeTls {

	/** Those whose private keys can be handed to another library. */
	private static final Set<String> STORE_TYPES = Set.of("PKCS12", "JKS");

	private static final Set<String> KEY_TYPES = Set.of("RSA", "EC");

	private NativeTls() {
	}

	/**
	 * A context that stands in for the JDK's, or null if there can be none.
	 * @param bundle what the JDK's context was made from, or null if it is the JVM's
	 * default
	 */
	static @Nullable SslContext insteadOf(SSLContext jdk, @Nullable SslBundle bundle, TrustManager[] trust,
			String applicationProtocol) throws KeyStoreException, SSLException {
		// Only an extended trust manager checks the server's name.
		if (!OpenSsl.isAvailable() || !jdk.getProvider().getName().equals("SunJSSE") || trust.length != 1
				|| !(trust[0] instanceof X509ExtendedTrustManager)
				|| !((bundle != null) ? canFollow(bundle) : isUntouchedDefault(jdk))) {
			return null;
		}
		// The JDK's lists, so that what the JVM has disabled stays disabled.
		SSLParameters allowed = jdk.getDefaultSSLParameters();
		String[] protocols = (bundle != null && bundle.getOptions().getEnabledProtocols() != null)
				? bundle.getOptions().getEnabledProtocols() : allowed.getProtocols();
		SslContextBuilder builder = SslContextBuilder.forClient()
			.sslProvider(SslProvider.OPENSSL)
			.trustManager(trust[0])
			.protocols(protocols)
			.ciphers(Arrays.stream(allowed.getCipherSuites()).filter(OpenSsl::isCipherSuiteAvailable).toList())
			.applicationProtocolConfig(new ApplicationProtocolConfig(ApplicationProtocolConfig.Protocol.ALPN,
					ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
					ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT, applicationProtocol));
		if (bundle != null && bundle.getStores().getKeyStore() != null) {
			builder.keyManager(bundle.getManagers().getKeyManagerFactory());
		}
		return builder.build();
	}

	/** Otherwise it has keys or managers that cannot be read back from it. */
	private static boolean isUntouchedDefault(SSLContext context) {
		return context.getProtocol().equals("Default") && System.getProperty("javax.net.ssl.keyStore") == null;
	}

	/** BoringSSL cannot be held to a choice of TLS 1.3 ciphers. */
	private static boolean canFollow(SslBundle bundle) throws KeyStoreException {
		KeyStore keys = bundle.getStores().getKeyStore();
		if (keys == null) {
			// With no store at all, the bundle was given its managers in code.
			return bundle.getOptions().getCiphers() == null && bundle.getStores().getTrustStore() != null;
		}
		for (String alias : Collections.list(keys.aliases())) {
			Certificate certificate = keys.isKeyEntry(alias) ? keys.getCertificate(alias) : null;
			if (certificate != null && !KEY_TYPES.contains(certificate.getPublicKey().getAlgorithm())) {
				return false;
			}
		}
		return bundle.getOptions().getCiphers() == null
				&& STORE_TYPES.contains(keys.getType().toUpperCase(Locale.ROOT));
	}

}
