package dev.stoma.internal.proxy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.StandardConstants;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

import dev.stoma.internal.support.http.IpRanges;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.SslContext;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.ssl.SslBundle;

/** Makes the TLS engines of one origin, and sees that each checks the server's name. */
final class TlsEngines {

	private static final int DNS_NAME = 2;

	private final Origin origin;

	private final TlsSettings settings;

	private final String name;

	private final boolean address;

	/** Whether the JDK refuses the name, as it does any with an underscore. */
	private final boolean irregular;

	private volatile @Nullable Loaded loaded;

	private volatile boolean needsJdk;

	/** Blocks, to read key stores. */
	TlsEngines(Origin origin) {
		this.origin = origin;
		this.settings = origin.tlsSettings();
		this.name = Objects.requireNonNullElse(this.settings.serverName(), origin.host())
			.replaceFirst("\\.$", "")
			.toLowerCase(Locale.ROOT);
		this.address = IpRanges.address(this.name) != null;
		this.irregular = !this.address && !isAcceptedByJdk(this.name);
		load();
	}

	private static boolean isAcceptedByJdk(String name) {
		try {
			return !new SNIHostName(name).getAsciiName().isEmpty();
		}
		catch (IllegalArgumentException ex) {
			return false;
		}
	}

	/** Whether a server may refuse the name as SNI. Servers on the JDK do. */
	boolean hasIrregularName() {
		return this.irregular;
	}

	/**
	 * May block, to read a reloaded key store. Call {@link #verify} after the handshake.
	 */
	SSLEngine create(boolean sendName, boolean mayBeNative) {
		Loaded current = load();
		if (mayBeNative && !this.needsJdk && current.nativeContext() != null) {
			return createNative(current.nativeContext());
		}
		SSLEngine engine = current.context().createSSLEngine(this.name, this.origin.port());
		engine.setUseClientMode(true);
		SSLParameters parameters = engine.getSSLParameters();
		parameters.setEndpointIdentificationAlgorithm(this.irregular ? null : "HTTPS");
		if (sendName && !this.address) {
			// Left to itself, the JDK sends only names that have a dot.
			parameters
				.setServerNames(List.of(this.irregular ? new IrregularName(this.name) : new SNIHostName(this.name)));
		}
		parameters.setApplicationProtocols(new String[] { applicationProtocol() });
		SslBundle bundle = current.bundle();
		if (bundle != null && bundle.getOptions().getCiphers() != null) {
			parameters.setCipherSuites(bundle.getOptions().getCiphers());
		}
		if (bundle != null && bundle.getOptions().getEnabledProtocols() != null) {
			parameters.setProtocols(bundle.getOptions().getEnabledProtocols());
		}
		engine.setSSLParameters(parameters);
		return engine;
	}

	private SSLEngine createNative(SslContext context) {
		SSLEngine engine = context.newEngine(ByteBufAllocator.DEFAULT, this.name, this.origin.port());
		SSLParameters parameters = engine.getSSLParameters();
		parameters.setEndpointIdentificationAlgorithm("HTTPS");
		parameters.setServerNames(this.address ? List.of() : List.of(new SNIHostName(this.name)));
		engine.setSSLParameters(parameters);
		return engine;
	}

	static boolean isNative(SSLEngine engine) {
		return engine instanceof ReferenceCountedOpenSslEngine;
	}

	/** Notes that the JDK agreed with this server where netty-tcnative did not. */
	void keepToJdk() {
		this.needsJdk = true;
	}

	/** Makes the checks that the handshake has not made. */
	void verify(SSLEngine engine) throws SSLException, CertificateException {
		if (this.irregular && !isNamedIn((X509Certificate) engine.getSession().getPeerCertificates()[0])) {
			throw new CertificateException("No subject alternative DNS name matching " + this.name + " found");
		}
		if (this.origin.http2() && !"h2".equals(engine.getApplicationProtocol())) {
			throw new SSLException("The server did not agree to HTTP/2");
		}
	}

	/** RFC 9525, 6.3: a wildcard stands for the whole leftmost label and nothing more. */
	private boolean isNamedIn(X509Certificate certificate) throws CertificateException {
		String parent = this.name.substring(this.name.indexOf('.') + 1);
		String wildcard = parent.contains(".") ? "*." + parent : this.name;
		Collection<List<?>> names = certificate.getSubjectAlternativeNames();
		return names != null && names.stream()
			.anyMatch((entry) -> entry.get(0).equals(DNS_NAME) && entry.get(1) instanceof String listed
					&& (listed.equalsIgnoreCase(this.name) || listed.equalsIgnoreCase(wildcard)));
	}

	/**
	 * Boot replaces a bundle when its files change; new connections then use the new one.
	 */
	private Loaded load() {
		SslBundle bundle = (this.settings.bundles() != null && this.settings.bundle() != null)
				? this.settings.bundles().getBundle(this.settings.bundle()) : null;
		Loaded known = this.loaded;
		if (known == null || known.bundle() != bundle) {
			try {
				known = load(bundle);
			}
			catch (GeneralSecurityException | IOException ex) {
				throw new IllegalStateException("The TLS settings are unusable", ex);
			}
			this.loaded = known;
		}
		return known;
	}

	private Loaded load(@Nullable SslBundle bundle) throws GeneralSecurityException, IOException {
		TrustManager[] trust = (bundle == null) ? trustManagers(null) : bundle.getManagers().getTrustManagers();
		SSLContext context;
		if (bundle != null && this.settings.alsoJvmTrust()) {
			trust = withJvmTrust(trust);
			context = SSLContext.getInstance(bundle.getProtocol());
			context.init(bundle.getManagers().getKeyManagers(), trust, null);
		}
		else {
			context = (bundle == null) ? SSLContext.getDefault() : bundle.createSslContext();
		}
		// Netty's engine takes only the names that the JDK accepts.
		return new Loaded(bundle, context,
				this.irregular ? null : NativeTls.insteadOf(context, bundle, trust, applicationProtocol()));
	}

	private String applicationProtocol() {
		return this.origin.http2() ? "h2" : "http/1.1";
	}

	private static TrustManager[] withJvmTrust(TrustManager[] own) throws GeneralSecurityException, IOException {
		KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
		anchors.load(null, null);
		addAnchors(trustManagers(null), anchors);
		addAnchors(own, anchors);
		return trustManagers(anchors);
	}

	private static TrustManager[] trustManagers(@Nullable KeyStore anchors) throws GeneralSecurityException {
		TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
		factory.init(anchors);
		return factory.getTrustManagers();
	}

	private static void addAnchors(TrustManager[] managers, KeyStore anchors) throws GeneralSecurityException {
		for (TrustManager manager : managers) {
			if (manager instanceof X509TrustManager x509) {
				for (X509Certificate issuer : x509.getAcceptedIssuers()) {
					anchors.setCertificateEntry("ca-" + anchors.size(), issuer);
				}
			}
		}
	}

	private record Loaded(@Nullable SslBundle bundle, SSLContext context, @Nullable SslContext nativeContext) {
	}

	private static final class IrregularName extends SNIServerName {

		IrregularName(String name) {
			super(StandardConstants.SNI_HOST_NAME, name.getBytes(StandardCharsets.US_ASCII));
		}

	}

}
