package dev.stoma.internal.policy.oidc;

import dev.stoma.PolicyContext;

import org.springframework.util.ClassUtils;

/**
 * The check for the optional library, to be made before any class that uses it is loaded.
 */
public final class OidcSdk {

	/** Version 9, which Spring Security 6 brings, lacks this class and others. */
	private static final String RECENT_CLASS = "com.nimbusds.oauth2.sdk.token.AccessTokenParseUtils";

	private OidcSdk() {
	}

	public static void require(PolicyContext context) {
		if (!ClassUtils.isPresent(RECENT_CLASS, OidcSdk.class.getClassLoader())) {
			throw context.fault("", "Add the dependency com.nimbusds:oauth2-oidc-sdk, version 11.39 or later");
		}
	}

}
