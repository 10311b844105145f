package dev.stoma.internal.proxy;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.ssl.SslBundles;

/**
 * Whom a TLS connection trusts, and which name it asks for.
 *
 * @param bundles where to find the SSL bundle
 * @param bundle the SSL bundle's name; null for the JVM's trust store
 * @param alsoJvmTrust whether the JVM's CAs are trusted beside the bundle's
 * @param serverName the name for SNI and the certificate; null for the origin's host
 */
public record TlsSettings(@Nullable SslBundles bundles, @Nullable String bundle, boolean alsoJvmTrust,
		@Nullable String serverName) {

}
